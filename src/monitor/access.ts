import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP, isIPv6, type AddressInfo } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { HttpError } from './http.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const isSame = (a: string, b: string): boolean => timingSafeEqual(digest(a), digest(b));
const isLoopback = (address: string): boolean => /^(::1$|(::ffff:)?127\.)/.test(address);

export function hostAndPort(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** An address that a browser can open, for a server that may be listening on all of them. */
function reachableAddress(bound: string): string {
  if (bound !== '0.0.0.0' && bound !== '::') return bound;
  try {
    const cards = Object.values(networkInterfaces()).flat();
    return cards.find((card) => card?.family === 'IPv4' && !card.internal)?.address ?? '127.0.0.1';
  } catch {
    // A sandbox may forbid listing the interfaces.
    return '127.0.0.1';
  }
}

/** Decides who may use the monitor. */
export class Access {
  readonly url: string;
  /**
   * The folder of the page's scripts and styles. A browser cannot add a token when it fetches those, and a cookie
   * would go to every other port of this computer too; so the folder's name is a secret that opens nothing else.
   */
  readonly pageFolder: string;
  private readonly token: string | undefined;
  private readonly names: readonly string[];

  constructor({ address, port }: AddressInfo, boundName: string, given: string | undefined) {
    const chosen = given?.trim() ? given.trim() : randomBytes(16).toString('base64url');
    this.token = isLoopback(address) ? undefined : chosen;
    const query = this.token === undefined ? '' : `?token=${encodeURIComponent(this.token)}`;
    this.url = `http://${hostAndPort(reachableAddress(address), port)}/${query}`;
    this.pageFolder = this.token === undefined ? '/page/' : `/page/${randomBytes(16).toString('hex')}/`;
    const short = hostname().replace(/\..*/, '');
    this.names = ['localhost', boundName, hostname(), short, `${short}.local`].map((name) => name.toLowerCase());
  }

  /** Throws the HttpError that a request is refused with, if it is. */
  check(request: IncomingMessage, url: URL): void {
    const host = (request.headers.host ?? '').toLowerCase();
    if (!this.isOurs(host)) {
      throw new HttpError(403, "That host name is not this computer's. Open the monitor by its IP address.");
    }
    if (this.isFromAnotherSite(request, host, url)) throw new HttpError(403, 'Another site may not use the monitor');
    if (!this.hasToken(request, url)) {
      const message = 'The token is missing or wrong. Open the address that the bridge printed when it started.';
      throw new HttpError(401, message, { 'WWW-Authenticate': 'Bearer' });
    }
  }

  /** Another site can point its own name at this computer, but it cannot do that with an IP address. */
  private isOurs(host: string): boolean {
    const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?$/.exec(host);
    const name = match?.[1] ?? match?.[2];
    return name !== undefined && (isIP(name) !== 0 || this.names.includes(name));
  }

  private isFromAnotherSite({ headers }: IncomingMessage, host: string, url: URL): boolean {
    const origin = headers.origin?.toLowerCase();
    if (origin !== undefined) return origin !== `http://${host}` && origin !== `https://${host}`;
    // A browser names no origin when it fetches a picture or a script. A link to the page is welcome.
    const isLink = headers['sec-fetch-dest'] === 'document' && url.pathname === '/';
    return !isLink && ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site']));
  }

  private hasToken({ headers }: IncomingMessage, url: URL): boolean {
    const { token, pageFolder } = this;
    if (token === undefined || isSame(url.pathname.slice(0, pageFolder.length), pageFolder)) return true;
    const bearer = /^bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
    return [bearer, url.searchParams.get('token')].some((offer) => typeof offer === 'string' && isSame(offer, token));
  }
}
