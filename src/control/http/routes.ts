import type { GuideAction } from '../../commission/guide/actions.js';
import { shared } from '../../common/sharing.js';
import { MEGABYTE } from '../../files/read.js';
import type { Wall } from '../../model/wall.js';
import type { BridgeClient } from '../bridge-client.js';
import type { Downloads } from '../host.js';
import { serveDownloads } from './downloads.js';
import { attachment, HttpError, json, JSON_TYPE, readBody, readJson, TEXT_TYPE, type Reply } from './http.js';
import { renderMetrics } from './metrics.js';
import { indexPage, pageFile } from './page-files.js';
import type { Route } from './route.js';
import { pictureFaults } from '../../model/health.js';
import { playedCsv } from './played.js';

export const LIVE_PATH = '/api/live';
const MAX_PLAN_BYTES = 2 * MEGABYTE;
const MAX_PHOTO_BYTES = 32 * MEGABYTE;

interface Parts {
  readonly bridge: BridgeClient;
  readonly downloads: Downloads;
  readonly summaryOf: (wall: Wall) => string;
  readonly pageFolder: string;
  readonly findsBoards: boolean;
}

function get(path: string, description: string, answer: Route['answer']): Route {
  return { method: 'GET', path, description, right: 'watch', answer };
}

/** The routes that are not commands, because the monitor's own thread does their work. */
export function monitorRoutes({ bridge, downloads, summaryOf, pageFolder, findsBoards }: Parts): Route[] {
  const download = serveDownloads(bridge, downloads);
  const png = shared(async (): Promise<Reply> => {
    const { encodePng } = await import('../../files/pictures/png.js');
    return { type: 'image/png', body: encodePng((await bridge.view()).picture) };
  });
  const look = shared(async (): Promise<Reply> => {
    const { encodePng } = await import('../../files/pictures/png.js');
    return { type: 'image/png', body: encodePng(await bridge.commands.look()) };
  });
  const metrics = shared(async (): Promise<Reply> => {
    const body = renderMetrics(await bridge.status(), await bridge.wall());
    return { type: 'text/plain; version=0.0.4; charset=utf-8', body };
  });
  const played = shared(async () => playedCsv(await bridge.commands.playLogParts()));
  // Loaded at first use, so that a monitor that is only watched stays small.
  let guide: Promise<GuideAction> | undefined;
  return [
    get('/', 'Gives the monitor.', () => indexPage(pageFolder)),
    get('/setup', 'Gives the set-up guide.', () => indexPage(pageFolder)),
    get('/screen/:name', 'Gives another screen of the page.', () => indexPage(pageFolder)),
    get(`${pageFolder}:file`, "Gives the page's script and styles.", ({ params }) => pageFile(params.file!)),
    get(
      '/healthz',
      'Gives `ok`. With `?strict`, gives 503 and the causes while the picture is at fault.',
      async ({ url }) => {
        const faults = url.searchParams.has('strict')
          ? pictureFaults(await bridge.status())
          : (await bridge.wall(), []);
        if (faults.length === 0) return { type: TEXT_TYPE, body: 'ok\n' };
        return {
          status: 503,
          type: TEXT_TYPE,
          body: faults.map(({ code, message }) => `${code}: ${message}\n`).join(''),
        };
      },
    ),
    get('/api/played.csv', 'Gives the proof of play.', async () => ({
      ...attachment({ name: 'played.csv', data: await played() }),
      type: 'text/csv; charset=utf-8',
    })),
    get('/metrics', 'Gives Prometheus its metrics, each with a description.', metrics),
    get('/api/rights', 'Says whether this token `mayChange` and `maySave`.', ({ rights }) => json(rights)),
    get('/api/status', "Gives the library's `Status`.", async () => {
      return { type: JSON_TYPE, body: (await bridge.statusText()).value };
    }),
    get('/api/wall', "Gives the wall's size, panel, modules, `patterns` and `downloads`.", async () => {
      return { type: JSON_TYPE, body: summaryOf(await bridge.wall()) };
    }),
    get('/api/wall.png', 'Gives the wall as it looks.', png),
    get('/api/look.png', 'Gives that look in desk values, to keep as a clip.', look),
    get('/api/downloads/:format', 'Gives the files of `ewd-bridge export`.', ({ params }) => download(params.format!)),
    get(LIVE_PATH, 'Is the live feed, a WebSocket.', () =>
      new HttpError(426, 'Open this route as a WebSocket', { Upgrade: 'websocket' }).reply(),
    ),
    {
      method: 'POST',
      path: '/api/setup/:action',
      description: 'Works the set-up guide.',
      right: 'edit',
      async answer({ request, url, params }) {
        const body =
          params.action === 'photo'
            ? { revision: url.searchParams.get('revision') ?? '', bytes: await readBody(request, MAX_PHOTO_BYTES) }
            : await readJson(request, MAX_PLAN_BYTES);
        guide ??= import('../../commission/guide/actions.js').then(({ guideActions }) =>
          guideActions(bridge, findsBoards),
        );
        return json(await (await guide)(params.action!, body));
      },
    },
  ];
}
