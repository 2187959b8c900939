import { basename, extname } from 'node:path';
import type { Wall } from '../model/wall.js';
import { wallSize } from '../wall/geometry.js';
import { DEFAULT_WALL, locateProfile } from './locate.js';
import { checkShape } from './shape.js';
import { ProfileError, ProfileSource, type Problem } from './source.js';
import { readIdle } from './wall-idle.js';
import { placeModules, WallPanels } from './wall-modules.js';
import { readOutputs } from './wall-outputs.js';
import { patchWall } from './wall-patch.js';
import { wallSchema, type WallSettings } from './wall-schema.js';

const DEFAULT_HOLD_MS = 10_000;
const DEFAULT_PRIORITY_WAIT_MS = 100;

function compileWall(source: ProfileSource, settings: WallSettings, problems: Problem[]): Wall | undefined {
  const panels = new WallPanels(source, settings, problems);
  const panel = panels.get(settings.panel, ['panel']);
  const modules = panel && placeModules(settings, panel, panels, source);
  const patched = modules && patchWall({ source, problems, settings, panel, modules });
  if (!patched) return undefined;
  const { sampling = 0, priorityWait, ...input } = settings.input;
  const size = wallSize(modules, panel);
  const idle = settings.idle && readIdle(source, settings.idle, size);
  return {
    ...patched,
    ...size,
    name: settings.name ?? basename(source.file, extname(source.file)),
    files: [source.file, ...panels.files, ...patched.files, ...(idle ? [idle.file] : [])],
    idle,
    panel,
    input: {
      ...input,
      samplingMs: sampling,
      priorityWaitMs: priorityWait ?? DEFAULT_PRIORITY_WAIT_MS,
      alwaysWaitsForPriorities: priorityWait !== undefined,
    },
    fps: settings.fps,
    holdMs: settings.hold === 'forever' ? 0 : (settings.hold ?? DEFAULT_HOLD_MS),
    onExit: settings.onExit,
    remember: settings.remember,
    temperature: settings.temperature,
    outputs: [],
  };
}

/** Adds the mistakes that can still be found in a wall whose shape is wrong. */
function checkSoundParts(source: ProfileSource, problems: Problem[]): void {
  const data = source.data as Record<string, unknown>;
  const unpatched = wallSchema.safeParse({ ...data, patch: undefined }).data;
  const panels = new WallPanels(source, unpatched ?? {}, problems);
  const panel = typeof data.panel === 'string' && data.panel !== '' ? panels.get(data.panel, ['panel']) : undefined;
  if (panel && unpatched) placeModules(unpatched, panel, panels, source);
  readOutputs(source, wallSchema.shape.outputs.safeParse(data.outputs).data ?? [], undefined);
}

function readWall(file: string, text?: string): Wall {
  const problems: Problem[] = [];
  const source = new ProfileSource(file, problems, text);
  if (source.data === undefined) throw new ProfileError(problems);
  if (['extends', 'scheme'].some((key) => source.has([key])) && !source.has(['panel'])) {
    source.report(
      [],
      'this looks like a panel profile, not a wall. Name it in a wall\'s "panel" key; "ewd-bridge init --panel" writes one.',
    );
    throw new ProfileError(problems);
  }
  const settings = checkShape(wallSchema, source.data, source.report.bind(source), [
    'panel',
    'grid',
    'modules',
    'patch',
  ]);
  if (!settings) {
    checkSoundParts(source, problems);
    throw new ProfileError(problems);
  }
  const wall = compileWall(source, settings, problems);
  const outputs = readOutputs(source, settings.outputs, wall);
  if (!wall || problems.length > 0) throw new ProfileError(problems);
  return { ...wall, outputs };
}

/** Reads a wall by path or bundled name. Throws a ProfileError that lists every mistake. */
export function loadWall(nameOrPath: string = DEFAULT_WALL): Wall {
  return readWall(locateProfile('wall', nameOrPath));
}

/** Reads a wall from YAML or JSON text, as if it were saved at `file`. */
export function parseWall(text: string, file = 'wall.yaml'): Wall {
  return readWall(file, text);
}
