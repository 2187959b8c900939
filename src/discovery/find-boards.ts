import type { EventEmitter } from 'node:events';
import { isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import type { Bonjour } from 'bonjour-service';
import type { FoundBoard } from '../model/found-board.js';
import { BOARD_TYPE } from './services.js';

/** A responder may hold its answer back for a second after its last, so the question is put twice. */
const ASK_AGAIN_MS = 1100;
const ANSWER_MS = 500;
const MOST_BOARDS = 256;

/** One IPv4 address of each network interface. */
const ownAddresses = (): string[] =>
  Object.values(networkInterfaces()).flatMap(
    (entries) => entries?.find(({ family }) => family === 'IPv4')?.address ?? [],
  );

/** By the name of the service, which is the same on every interface that it answers on. */
async function askOn(Client: typeof Bonjour, address: string): Promise<[string, FoundBoard][]> {
  // These options go to the library's socket, which its types leave out, as they do the socket's errors.
  const client = new Client({ interface: address, bind: '0.0.0.0' } as object, () => undefined);
  (client as unknown as { server: { mdns: EventEmitter } }).server.mdns.on('error', () => undefined);
  const browsers = (['tcp', 'udp'] as const).map((protocol) => ({
    protocol,
    browser: client.find({ type: BOARD_TYPE, protocol }),
  }));
  await delay(ASK_AGAIN_MS);
  for (const { browser } of browsers) browser.update();
  await delay(ANSWER_MS);
  client.destroy();
  return browsers.flatMap(({ protocol, browser }) =>
    browser.services.flatMap(({ fqdn, name, port, addresses = [], referer }): [string, FoundBoard][] => {
      const usable = addresses.filter((each) => isIPv4(each));
      // Of a board's addresses, the one that it answered from is known to be within reach.
      const host = usable.find((each) => each === referer?.address) ?? usable[0];
      return host === undefined || port === 0 ? [] : [[fqdn, { name, to: `${protocol}://${host}:${port}` }]];
    }),
  );
}

/** Asks by mDNS on every interface, and gives the boards that answer. Nothing stays open afterwards. */
export async function findBoards(): Promise<FoundBoard[]> {
  const { Bonjour: Client } = (await import('bonjour-service')).default;
  const answers = (await Promise.all(ownAddresses().map((address) => askOn(Client, address)))).flat();
  const byName = new Map(answers).values();
  const boards = [...new Map([...byName].map((board) => [board.to, board])).values()];
  return boards.sort((a, b) => a.to.localeCompare(b.to, 'en', { numeric: true })).slice(0, MOST_BOARDS);
}
