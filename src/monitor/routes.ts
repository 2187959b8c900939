import type { IncomingMessage } from 'node:http';
import type { PatternStatus } from '../model/status.js';
import type { Access } from './access.js';
import { serveDownloads, type Downloads } from './downloads/downloads.js';
import type { MonitorHost } from './host.js';
import { HttpError, isCount, isRecord, json, JSON_TYPE, readJson, type Reply } from './http.js';
import { Pacer } from './pacer.js';
import { indexPage, pageFile } from './page-files.js';
import type { Snapshots } from './snapshots.js';

export const LIVE_PATH = '/api/live';

interface Parts {
  readonly host: MonitorHost;
  readonly snapshots: Snapshots;
  readonly access: Access;
  readonly downloads: Downloads | undefined;
}

/** `name` is the rest of the path, for a route that ends with `*`. */
type Handler = (call: { request: IncomingMessage; url: URL; name: string }) => Reply | Promise<Reply>;

function wholeNumber(text: string | null, what: string): number {
  if (text === null || !/^\d{1,9}$/.test(text)) throw new HttpError(400, `${what} must be a whole number`);
  return Number(text);
}

function toPattern(body: unknown): PatternStatus {
  if (!isRecord(body) || typeof body.name !== 'string') {
    throw new HttpError(400, 'The body must name a pattern, as in {"name": "white"}');
  }
  // A misspelt "module" would otherwise put the pattern on the whole wall.
  const stray = Object.keys(body).find((key) => key !== 'name' && key !== 'module');
  if (stray !== undefined) throw new HttpError(400, `Unknown key "${stray}": a pattern has "name" and "module"`);
  const { name, module = null } = body;
  if (module !== null && !isCount(module)) throw new HttpError(400, '"module" must be an address: a whole number');
  return { name, module };
}

export function makeRouter(parts: Parts): (request: IncomingMessage, url: URL) => Reply | Promise<Reply> {
  const { host, snapshots, access } = parts;
  const download = serveDownloads(host, parts.downloads);
  const [changes, lookups] = [new Pacer(), new Pacer()];
  const routes: Readonly<Record<string, Readonly<Record<string, Handler>>>> = {
    '/': { GET: () => indexPage(access.pageFolder) },
    [`${access.pageFolder}*`]: { GET: ({ name }) => pageFile(name) },
    '/healthz': { GET: () => ({ type: 'text/plain; charset=utf-8', body: 'ok\n' }) },
    '/metrics': {
      GET: async () => ({ type: 'text/plain; version=0.0.4; charset=utf-8', body: await snapshots.metrics() }),
    },
    '/api/status': { GET: async () => ({ type: JSON_TYPE, body: await snapshots.status() }) },
    '/api/wall': { GET: () => ({ type: JSON_TYPE, body: snapshots.wall() }) },
    '/api/wall.png': { GET: async () => ({ type: 'image/png', body: await snapshots.png() }) },
    '/api/pixel': {
      async GET({ url: { searchParams } }) {
        const [x, y] = [wholeNumber(searchParams.get('x'), 'x'), wholeNumber(searchParams.get('y'), 'y')];
        const trace = await lookups.run(() => host.tracePixel(x, y));
        if (!trace) throw new HttpError(404, `No module hangs at ${x}, ${y}`);
        return json(trace);
      },
    },
    '/api/universes/*': {
      GET({ name }) {
        const universe = wholeNumber(name, 'The universe');
        const values = host.channelValues(universe);
        if (!values) throw new HttpError(404, `Universe ${universe} is not patched`);
        return json({ universe, values: [...values] });
      },
    },
    '/api/pattern': {
      async PUT({ request }) {
        const pattern = toPattern(await readJson(request));
        await changes.run(() => host.setPattern(pattern.name, pattern.module ?? undefined));
        return json({ pattern });
      },
      async DELETE() {
        await changes.run(() => host.clearPattern());
        return json({ pattern: null });
      },
    },
    '/api/counters': {
      async DELETE() {
        await changes.run(() => host.resetCounters());
        return json({});
      },
    },
    '/api/downloads/*': { GET: ({ name }) => download(name) },
    [LIVE_PATH]: { GET: () => new HttpError(426, 'Open this route as a WebSocket', { Upgrade: 'websocket' }).reply() },
  };

  return (request, url) => {
    const isPageFile = url.pathname.startsWith(access.pageFolder);
    const cut = isPageFile ? access.pageFolder.length : url.pathname.lastIndexOf('/') + 1;
    const methods = routes[url.pathname] ?? routes[`${url.pathname.slice(0, cut)}*`];
    if (!methods) throw new HttpError(404, 'No such route');
    const handler = methods[request.method === 'HEAD' ? 'GET' : (request.method ?? '')];
    const allowed = Object.keys(methods).join(', ');
    if (!handler) throw new HttpError(405, `This route takes ${allowed}`, { Allow: allowed });
    return handler({ request, url, name: url.pathname.slice(cut) });
  };
}
