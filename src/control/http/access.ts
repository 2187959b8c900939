import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { Right } from '../../runtime/command.js';
import { HttpError } from './http.js';
import { isPage } from './page-files.js';
import type { TokenKeeper } from './tokens.js';
import type { Rights } from '../messages.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const isSame = (a: string, b: string): boolean => timingSafeEqual(digest(a), digest(b));

function noToken(message: string): HttpError {
  const cure = 'Open the address that the bridge printed when it started.';
  return new HttpError(401, `${message} ${cure}`, { 'WWW-Authenticate': 'Bearer' });
}

const ONLY_WATCHES = 'This token may watch the wall, but not change it.';

/** Throws the HttpError that refuses a sender who lacks `right`. */
export function requireRight(right: Right, { isEditable, maySave, mayChange }: Rights): void {
  if (right === 'edit' && !isEditable)
    throw new HttpError(403, 'This bridge saves nothing. Start it with "ewd-bridge setup", or with --edit.');
  if (right !== 'watch' && !mayChange) throw new HttpError(403, ONLY_WATCHES);
  if (right === 'edit' && !maySave) throw noToken('Saving needs the token, even on this computer.');
}

/** Decides who may use the monitor, and for what. */
export class Access {
  private readonly names: readonly string[];

  constructor(
    private readonly tokens: TokenKeeper,
    boundName: string,
    private readonly isEditable = false,
    announcedName?: string,
  ) {
    const short = hostname().replace(/\..*/, '');
    this.names = [
      'localhost',
      boundName,
      hostname(),
      short,
      `${short}.local`,
      ...(announcedName ? [announcedName] : []),
    ].map((name) => name.toLowerCase());
  }

  /** What the request's sender may do. Throws an HttpError if the request is refused. */
  check(request: IncomingMessage, url: URL): Rights {
    const host = (request.headers.host ?? '').toLowerCase();
    if (!this.isOurs(host)) {
      throw new HttpError(403, "That host name is not this computer's. Open the monitor by its IP address.");
    }
    if (this.isFromAnotherSite(request, host, url)) throw new HttpError(403, 'Another site may not use the monitor');
    const rights = this.rightsOf(request, url);
    if (!rights.mayChange && request.method !== 'GET' && request.method !== 'HEAD')
      throw new HttpError(403, ONLY_WATCHES);
    return rights;
  }

  admits(request: IncomingMessage, url: URL): boolean {
    try {
      this.check(request, url);
      return true;
    } catch {
      return false;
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
    // A browser names no origin when it fetches a picture or a script. A link to a page is welcome.
    const isLink = headers['sec-fetch-dest'] === 'document' && isPage(url.pathname);
    return !isLink && ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site']));
  }

  private rightsOf({ headers }: IncomingMessage, url: URL): Rights {
    const [isEditable, tokens] = [this.isEditable, this.tokens.current];
    const bearer = /^bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
    const offers = [bearer, url.searchParams.get('token')].filter((offer) => typeof offer === 'string');
    const holds = (token?: string): boolean => token !== undefined && offers.some((offer) => isSame(offer, token));
    const watching = { isEditable, mayChange: false, maySave: false };
    if (holds(tokens.token)) return { isEditable, mayChange: true, maySave: isEditable };
    if (holds(tokens.watchToken)) return watching;
    if (tokens.isOpen) return { ...watching, mayChange: true };
    if (isSame(url.pathname.slice(0, tokens.pageFolder.length), tokens.pageFolder)) return watching;
    throw noToken('The token is missing or wrong.');
  }
}
