import type { PatternStatus } from '../../model/status.js';
import { HttpError, isCount, isRecord, json, readJson } from './http.js';
import type { Routes } from './route.js';
import type { Show } from '../show.js';

/** A misspelt "module" would otherwise put a pattern on the whole wall. */
function refuseStrayKeys(body: object, what: string, keys: readonly string[]): void {
  const stray = Object.keys(body).find((key) => !keys.includes(key));
  if (stray !== undefined) throw new HttpError(400, `Unknown key "${stray}": ${what} has ${keys.join(', ')}`);
}

function toPattern(body: unknown): PatternStatus {
  if (!isRecord(body) || typeof body.name !== 'string')
    throw new HttpError(400, 'The body must name a pattern, as in {"name": "white"}');
  refuseStrayKeys(body, 'a pattern', ['name', 'module', 'modules', 'alone', 'colour', 'color', 'level']);
  const { name, module = null, color, colour = color, ...options } = body;
  if (module !== null && !isCount(module)) throw new HttpError(400, '"module" must be an address: a whole number');
  // The bridge checks the options.
  return { name, module, ...options, ...(colour !== undefined && { colour: colour as string }) };
}

function toMasterLevel(body: unknown): number {
  if (!isRecord(body) || !isCount(body.level) || body.level > 255)
    throw new HttpError(400, 'The body must give a whole level from 0 to 255, as in {"level": 128}');
  refuseStrayKeys(body, 'the master', ['level']);
  return body.level;
}

/** The routes that change what the wall shows. Nothing that they do is saved. */
export function controlRoutes(show: Show): Routes {
  return {
    '/api/pattern': {
      async PUT({ request }) {
        const pattern = toPattern(await readJson(request));
        const { name, module, ...options } = pattern;
        await show.setPattern(name, Object.keys(options).length > 0 ? { module, ...options } : (module ?? undefined));
        return json({ pattern });
      },
      async DELETE() {
        await show.clearPattern();
        return json({ pattern: null });
      },
    },
    '/api/master': {
      async PUT({ request }) {
        const level = toMasterLevel(await readJson(request));
        await show.setMaster(level);
        return json({ level });
      },
    },
    '/api/counters': {
      async DELETE() {
        await show.resetCounters();
        return json({});
      },
    },
  };
}
