import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { causeOf, RunError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { Access, hostAndPort } from './access.js';
import type { Downloads } from './downloads/downloads.js';
import type { MonitorHost } from './host.js';
import { HttpError, requestUrl, sendReply, toHttpError } from './http.js';
import type { LiveFeed } from './live.js';
import { LIVE_PATH, makeRouter } from './routes.js';
import { Snapshots } from './snapshots.js';

export type { Downloads };

export interface MonitorOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** Asked for on any address but loopback, where one is made if none is given. */
  readonly token?: string;
  readonly notify: Notify;
  readonly downloads?: Downloads;
}

export interface Monitor {
  /** The page's address, with `?token=` when one is needed. */
  readonly url: string;
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 128;
const MAX_WAITING_REQUESTS = 256;
const REQUEST_TIMEOUT_MS = 10_000;
const IDLE_TIMEOUT_MS = 120_000;

function refuseUpgrade(socket: Duplex, { status, message }: HttpError): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\nConnection: close\r\nContent-Type: application/json`;
  socket.end(`${head}\r\n\r\n${JSON.stringify({ error: message })}\n`, () => socket.destroy());
}

/** Serves the page, the API and the live feed. Rejects with a RunError if it cannot listen. */
export async function startMonitor(host: MonitorHost, options: MonitorOptions): Promise<Monitor> {
  const server = createServer({
    headersTimeout: REQUEST_TIMEOUT_MS,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionsCheckingInterval: REQUEST_TIMEOUT_MS / 2,
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_TIMEOUT_MS;
  try {
    await once(server.listen(options.port, options.host), 'listening');
  } catch (error) {
    throw new RunError(`The monitor cannot listen on ${hostAndPort(options.host, options.port)}: ${causeOf(error)}`);
  }

  let lastFault = '';
  const report = (error: unknown): void => {
    const message = `The monitor failed: ${causeOf(error)}`;
    if (message !== lastFault) options.notify({ level: 'error', event: 'monitor-failed', message });
    lastFault = message;
  };
  server.on('error', report);

  const access = new Access(server.address() as AddressInfo, options.host, options.token);
  const snapshots = new Snapshots(host, options.downloads?.formats ?? []);
  const route = makeRouter({ host, snapshots, access, downloads: options.downloads });

  let waiting = 0;
  server.on('request', (request, response) => {
    const answer = async (): Promise<void> => {
      const url = requestUrl(request);
      access.check(request, url);
      if (waiting > MAX_WAITING_REQUESTS) throw new HttpError(429, 'Too many requests are waiting');
      sendReply(response, await route(request, url));
    };
    waiting++;
    void answer()
      .catch((error: unknown) => sendReply(response, toHttpError(error, report).reply()))
      .finally(() => waiting--);
  });

  let feed: Promise<LiveFeed> | undefined;
  const upgrade = async (request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> => {
    const url = requestUrl(request);
    access.check(request, url);
    if (url.pathname !== LIVE_PATH) throw new HttpError(404, `Only ${LIVE_PATH} takes a WebSocket`);
    feed ??= import('./live.js').then(({ LiveFeed }) => new LiveFeed(host, snapshots, report));
    (await feed).accept(request, socket, head, url.searchParams.has('ack'));
  };
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    upgrade(request, socket, head).catch((error: unknown) => refuseUpgrade(socket, toHttpError(error, report)));
  });

  return {
    url: access.url,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      (await feed)?.close();
      await closed;
    },
  };
}
