import { shared } from '../../common/sharing.js';
import type { Wall } from '../../model/wall.js';
import { controlRoutes } from './controls.js';
import { serveDownloads, type Downloads } from '../downloads/downloads.js';
import { editingRoutes } from './profile-routes.js';
import { HttpError, json, JSON_TYPE, type Reply } from './http.js';
import { renderMetrics } from './metrics.js';
import { indexPage, pageFile } from './page-files.js';
import type { Routes } from './route.js';
import { guideRoutes } from './setup-routes.js';
import type { Show } from '../show.js';

export const LIVE_PATH = '/api/live';

interface Parts {
  readonly show: Show;
  readonly downloads: Downloads;
  readonly summaryOf: (wall: Wall) => string;
  readonly pageFolder: string;
}

function wholeNumber(text: string | null, what: string): number {
  if (text === null || !/^\d{1,9}$/.test(text)) throw new HttpError(400, `${what} must be a whole number`);
  return Number(text);
}

export function makeRoutes({ show, downloads, summaryOf, pageFolder }: Parts): Routes {
  const download = serveDownloads(show, downloads);
  const png = shared(async (): Promise<Reply> => {
    const { encodePng } = await import('../../files/pictures/png.js');
    return { type: 'image/png', body: encodePng(await show.picture()) };
  });
  const metrics = shared(async (): Promise<Reply> => {
    const body = renderMetrics(await show.status(), await show.wall());
    return { type: 'text/plain; version=0.0.4; charset=utf-8', body };
  });
  return {
    '/': { GET: () => indexPage('web/monitor/', pageFolder) },
    '/setup': { GET: () => indexPage('web/setup/', pageFolder) },
    [`${pageFolder}*`]: { GET: ({ name }) => pageFile(name) },
    '/healthz': {
      async GET() {
        await show.ping();
        return { type: 'text/plain; charset=utf-8', body: 'ok\n' };
      },
    },
    '/metrics': { GET: metrics },
    '/api/rights': { GET: ({ rights }) => json(rights) },
    '/api/status': { GET: async () => ({ type: JSON_TYPE, body: (await show.statusText()).value }) },
    '/api/wall': { GET: async () => ({ type: JSON_TYPE, body: summaryOf(await show.wall()) }) },
    '/api/wall.png': { GET: png },
    '/api/pixel': {
      async GET({ url: { searchParams } }) {
        const [x, y] = [wholeNumber(searchParams.get('x'), 'x'), wholeNumber(searchParams.get('y'), 'y')];
        const trace = await show.tracePixel(x, y);
        if (!trace) throw new HttpError(404, `No module hangs at ${x}, ${y}`);
        return json(trace);
      },
    },
    '/api/universes/*': {
      async GET({ name }) {
        const universe = wholeNumber(name, 'The universe');
        const values = await show.channelValues(universe);
        if (!values) throw new HttpError(404, `Universe ${universe} is not patched`);
        return json({ universe, values: [...values] });
      },
    },
    '/api/downloads/*': { GET: ({ name }) => download(name) },
    [LIVE_PATH]: { GET: () => new HttpError(426, 'Open this route as a WebSocket', { Upgrade: 'websocket' }).reply() },
    ...controlRoutes(show),
    ...editingRoutes(show.store),
    ...guideRoutes(show),
  };
}
