import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import { getOrAdd } from '../../common/maps.js';

/** How long an answer is used without asking again, and how long a name with no address is left alone. */
const FRESH_MS = 5000;
const RETRY_MS = 1000;
/** The wait for an answer, with and without an older one to go on with. */
const STALE_WAIT_MS = 250;
const WAIT_MS = 2000;
const LONGEST_LOOKUP_MS = 30_000;
/** `getent` ends with this when it has no address. */
const NOT_FOUND = 2;

/** The error for a name that gave no address. Its message has the cause and the cure. */
export class HostNameError extends Error {}

interface Name {
  /** The last that were found. */
  addresses?: LookupAddress[];
  /** The last look-up took longer than anybody waited. */
  wasSlow?: boolean;
  askAgainMs: number;
  asking?: Promise<void>;
}

/** Undefined where there is no `getent` to ask. */
async function askGetent(host: string): Promise<LookupAddress[] | undefined> {
  const { spawn } = await import('node:child_process');
  const child = spawn('getent', ['--', 'ahosts', host], { stdio: ['ignore', 'pipe', 'ignore'] });
  const timer = setTimeout(() => child.kill(), LONGEST_LOOKUP_MS).unref();
  const closed = once(child, 'close').finally(() => clearTimeout(timer));
  let text = '';
  // Where the system could start no process, there is no pipe either.
  (child.stdout as Socket | null)?.unref().on('data', (chunk) => (text += String(chunk)));
  child.unref();
  const [status] = (await closed.catch(() => [undefined])) as [number | null | undefined];
  if (status !== 0) return status === NOT_FOUND || status === null ? [] : undefined;
  const addresses = new Set(text.split('\n').map((line) => line.split(/\s/)[0]!));
  // It leaves out the interface of a link-local address, which is of no use without one.
  if ([...addresses].some((address) => /^fe80:[^%]*$/i.test(address))) return undefined;
  return [...addresses].map((address) => ({ address, family: isIP(address) })).filter(({ family }) => family !== 0);
}

/**
 * Node runs only two look-ups at a time and cannot cancel one, so names that DNS ignores would hold up every other.
 * On Linux each is therefore a process of its own, which uses the same sources as Node would.
 */
async function addressesOf(host: string): Promise<LookupAddress[]> {
  const found = process.platform === 'linux' ? await askGetent(host).catch(() => undefined) : undefined;
  return found ?? lookup(host, { all: true }).catch(() => []);
}

/** Looks up the outputs' hosts, each at most once at a time. A board that has been found is still reached while DNS is away. */
export class HostNames {
  readonly #names = new Map<string, Name>();

  /** IPv4 comes first, since boards and DMX nodes seldom have anything else. Rejects with a HostNameError. */
  async find(host: string): Promise<LookupAddress[]> {
    if (isIP(host) !== 0) return [{ address: host, family: isIP(host) }];
    if (host.toLowerCase() === 'localhost')
      return [
        { address: '127.0.0.1', family: 4 },
        { address: '::1', family: 6 },
      ];
    const name = getOrAdd(this.#names, host, (): Name => ({ askAgainMs: 0 }));
    if (performance.now() >= name.askAgainMs) name.asking ??= this.#ask(host, name);
    if (name.asking) await within(name.addresses ? STALE_WAIT_MS : WAIT_MS, name.asking);
    if (name.addresses) return name.addresses;
    throw new HostNameError(
      name.asking || name.wasSlow
        ? `DNS gives no answer for ${host}. Check this computer's DNS server, or give the board's IP address`
        : `the host name is unknown. Check its spelling and this computer's DNS server, or give the board's IP address`,
    );
  }

  async #ask(host: string, name: Name): Promise<void> {
    const startMs = performance.now();
    const found = await addressesOf(host);
    if (found.length > 0) name.addresses = found.sort((a, b) => a.family - b.family);
    name.wasSlow = performance.now() - startMs > WAIT_MS;
    name.askAgainMs = performance.now() + (found.length > 0 ? FRESH_MS : RETRY_MS);
    name.asking = undefined;
  }
}

function within(waitMs: number, work: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, waitMs);
    void work.then(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}
