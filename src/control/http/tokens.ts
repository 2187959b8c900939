import { randomBytes } from 'node:crypto';
import { isIPv6, type AddressInfo } from 'node:net';
import { listAddresses } from '../../net/interfaces.js';

/** The monitor's secrets. They are made once, so that they outlast the thread that checks them. */
export interface Tokens {
  /** True on loopback, where only saving needs a token. */
  readonly isOpen: boolean;
  /** Undefined where nothing needs one. */
  readonly token?: string;
  readonly watchToken?: string;
  /**
   * The folder of the page's scripts and styles. A browser cannot add a token when it fetches those, and a cookie
   * would go to every other port of this computer too; so the folder's name is a secret that opens nothing else.
   */
  readonly pageFolder: string;
}

const isLoopback = (address: string): boolean => /^(::1$|(::ffff:)?127\.)/.test(address);
const givenOrNew = (given: string | undefined): string =>
  given?.trim() ? given.trim() : randomBytes(16).toString('base64url');

export function makeTokens(
  address: string,
  given: { token?: string; watchToken?: string; editable?: boolean },
): Tokens {
  const isOpen = isLoopback(address);
  const token = isOpen && !given.editable ? undefined : givenOrNew(given.token);
  // One token given for both would let every watcher change the wall.
  const watchToken = givenOrNew(given.watchToken?.trim() === token ? undefined : given.watchToken);
  return { isOpen, token, watchToken, pageFolder: isOpen ? '/page/' : `/page/${randomBytes(16).toString('hex')}/` };
}

export function hostAndPort(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** An address that a browser can open, for a server that may be listening on all of them. */
function reachableAddress(bound: string): string {
  if (bound !== '0.0.0.0' && bound !== '::') return bound;
  return listAddresses().find(({ address }) => !isLoopback(address))?.address ?? '127.0.0.1';
}

export function pageAddress({ address, port }: Pick<AddressInfo, 'address' | 'port'>, token?: string): string {
  const query = token === undefined ? '' : `?token=${encodeURIComponent(token)}`;
  return `http://${hostAndPort(reachableAddress(address), port)}/${query}`;
}
