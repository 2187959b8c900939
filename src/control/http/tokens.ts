import { createHmac } from 'node:crypto';
import { isIPv6, type AddressInfo } from 'node:net';
import { causeOf, Refusal } from '../../common/errors.js';
import { listAddresses } from '../../net/interfaces.js';
import { newTokens, readTokens, writeTokens, type MadeTokens } from './token-file.js';

/** The monitor's secrets. */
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

/** Where the secrets come from. It is settled on the show's thread, so that it outlasts the thread that checks them. */
export interface TokenSettings {
  readonly isOpen: boolean;
  readonly isEditable: boolean;
  readonly given: { readonly token?: string; readonly watchToken?: string };
  readonly made: MadeTokens;
  /** Where `made` is kept, if it is. */
  readonly file?: string;
}

const isLoopback = (address: string): boolean => /^(::1$|(::ffff:)?127\.)/.test(address);
const trimmed = (given: string | undefined): string | undefined => (given?.trim() ? given.trim() : undefined);

/** A given token is changed to lock people out, so the watchers' token changes with it. */
export function madeWatchToken({ watchToken }: MadeTokens, givenToken: string | undefined): string {
  const token = trimmed(givenToken);
  return token ? createHmac('sha256', watchToken).update(token).digest('base64url').slice(0, 22) : watchToken;
}

/** Takes up the tokens in `tokenFile`, or makes them and keeps them there. `warn` is told if it cannot. */
export function settleTokens(
  address: string,
  options: { token?: string; watchToken?: string; editable?: boolean; tokenFile?: string },
  warn: (message: string) => void,
): TokenSettings {
  const [token, watchToken] = [trimmed(options.token), trimmed(options.watchToken)];
  // One token given for both would let every watcher change the wall.
  const given = { token, watchToken: watchToken === token ? undefined : watchToken };
  const settings = { isOpen: isLoopback(address), isEditable: options.editable ?? false, given, made: newTokens() };
  const isOneMade = settings.isOpen ? settings.isEditable && !token : !token || !given.watchToken;
  const file = isOneMade ? options.tokenFile : undefined;
  if (file === undefined) return settings;
  try {
    return { ...settings, file, made: readTokens(file) ?? writeTokens(file, settings.made) };
  } catch (error) {
    warn(`The token will change at the next start, because ${causeOf(error)}. Name another folder with --state.`);
    return settings;
  }
}

/** Follows the file, so that tokens that any program renews count at once. */
export class TokenKeeper {
  readonly #settings: TokenSettings;
  #made: MadeTokens;

  constructor(settings: TokenSettings) {
    this.#settings = settings;
    this.#made = settings.made;
  }

  get current(): Tokens {
    const { isOpen, isEditable, given, file, made } = this.#settings;
    if (file !== undefined) this.#made = readTokens(file) ?? this.#made;
    return {
      isOpen,
      token: isOpen && !isEditable ? undefined : (given.token ?? this.#made.token),
      watchToken: given.watchToken ?? madeWatchToken(this.#made, given.token),
      pageFolder: isOpen ? '/page/' : `/page/${made.pageSecret}/`,
    };
  }

  renew(): Pick<Tokens, 'token' | 'watchToken'> {
    const { given, file, made } = this.#settings;
    if (given.token !== undefined)
      throw new Refusal('conflict', 'This token was given to the bridge. Change EWD_TOKEN, and restart it.');
    if (file === undefined) throw new Refusal('conflict', 'This token is not kept, so a restart renews it.');
    try {
      writeTokens(file, { ...newTokens(), pageSecret: made.pageSecret });
    } catch (error) {
      throw new Refusal('unsaved', `The token was not renewed, because ${causeOf(error)}`);
    }
    const { token, watchToken } = this.current;
    return { token, watchToken };
  }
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
