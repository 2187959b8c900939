import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { announcedHost } from '../../discovery/services.js';
import type { CommandInfo } from '../../runtime/command.js';
import { Access } from './access.js';
import { tokenRoute } from './token-route.js';
import { consoleFiles } from './downloads.js';
import { HttpError, MAX_CONNECTIONS, requestUrl, sendReply, toHttpError } from './http.js';
import { TokenKeeper, type TokenSettings } from './tokens.js';
import type { LiveFeed } from './live-feed.js';
import { isFromBrowser, refusalPage } from './refusal-page.js';
import { commandRoutes } from './command-routes.js';
import { router } from './route.js';
import { LIVE_PATH, monitorRoutes } from './routes.js';
import type { BridgeClient } from '../bridge-client.js';
import { summaries } from './wall-summary.js';

export interface WebSettings {
  readonly bound: AddressInfo;
  /** The host as the user gave it. */
  readonly boundName: string;
  readonly tokens: TokenSettings;
  readonly commands: Readonly<Record<string, CommandInfo>>;
  readonly hasFiles: boolean;
  readonly editable: boolean;
  /** The guide may ask for boards by mDNS. */
  readonly findsBoards: boolean;
  /** The formats of a program's own downloads, or those of `ewd-bridge export`. */
  readonly downloads: readonly string[] | 'console files';
}

const MAX_WAITING_REQUESTS = 256;
const HEADERS_TIMEOUT_MS = 10_000;
const IDLE_TIMEOUT_MS = 120_000;
const RECHECK_VIEWER_MS = 1000;

function refuseUpgrade(socket: Duplex, { status, message }: HttpError): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\nConnection: close\r\nContent-Type: application/json`;
  socket.end(`${head}\r\n\r\n${JSON.stringify({ error: message })}\n`, () => socket.destroy());
}

/** The server of the page, the API and the live feed. It listens when the result is called, and ends with its thread. */
export function makeWebServer(bridge: BridgeClient, settings: WebSettings): () => Promise<void> {
  const { bound } = settings;
  const tokens = new TokenKeeper(settings.tokens);
  const access = new Access(tokens, settings.boundName, settings.editable, announcedHost(bound.port));
  const downloads =
    settings.downloads === 'console files'
      ? consoleFiles(bridge)
      : { formats: settings.downloads, build: bridge.calls.buildDownload };
  const summaryOf = summaries({ downloads: downloads.formats, hasFiles: settings.hasFiles });
  const route = router([
    ...monitorRoutes({
      bridge,
      downloads,
      summaryOf,
      pageFolder: tokens.current.pageFolder,
      findsBoards: settings.findsBoards,
    }),
    tokenRoute(tokens),
    ...commandRoutes(settings.commands, bridge.calls.command),
  ]);

  let waiting = 0;
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    waiting++;
    try {
      const url = requestUrl(request);
      const rights = access.check(request, url);
      if (waiting > MAX_WAITING_REQUESTS) throw new HttpError(429, 'Too many requests are waiting');
      sendReply(response, await route({ request, url, rights }));
    } catch (error) {
      const refusal = await toHttpError(error, bridge.report);
      sendReply(response, isFromBrowser(request) ? refusalPage(refusal) : refusal.reply());
    } finally {
      waiting--;
    }
  };

  let feed: Promise<LiveFeed> | undefined;
  const upgrade = async (request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> => {
    socket.on('error', () => socket.destroy());
    try {
      const url = requestUrl(request);
      access.check(request, url);
      if (url.pathname !== LIVE_PATH) throw new HttpError(404, `Only ${LIVE_PATH} takes a WebSocket`);
      feed ??= import('./live-feed.js').then(({ LiveFeed }) => new LiveFeed(bridge, summaryOf));
      (await feed).accept(request, socket, head, url.searchParams.has('ack'));
      // A viewer's token may be renewed while it watches.
      const timer = setInterval(() => {
        if (socket.destroyed) clearInterval(timer);
        else if (!access.admits(request, url)) socket.destroy();
      }, RECHECK_VIEWER_MS);
    } catch (error) {
      refuseUpgrade(socket, await toHttpError(error, bridge.report));
    }
  };

  const server = createServer({
    headersTimeout: HEADERS_TIMEOUT_MS,
    // A backup may take hours to come. Whatever reads a body sets its own limit.
    requestTimeout: 0,
    connectionsCheckingInterval: HEADERS_TIMEOUT_MS / 2,
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_TIMEOUT_MS;
  server.on('request', (request, response) => void answer(request, response));
  server.on('upgrade', (request, socket, head) => void upgrade(request, socket, head));
  return async () => {
    await once(server.listen(bound.port, bound.address), 'listening');
    server.on('error', (error) => void bridge.report(error));
  };
}
