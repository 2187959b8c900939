import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { ownAddresses } from '../../net/interfaces.js';

/** Packets may still be on their way back when a relay's socket closes. */
const LINGER_MS = 1000;
const ADDRESSES_LAST_MS = 1000;

/** What the relays of this process send from. `isOwn` is for a port that consoles on this computer send from too. */
interface Source {
  readonly port: number;
  readonly isOwn?: (packet: Uint8Array) => boolean;
}

export type StrayHandler = (packet: Uint8Array, from: { address: string; port: number }) => void;

let sources: readonly Source[] = [];
let known = { addresses: new Set<string>(), atMs: -Infinity };

/** An Art-Net relay shares port 6454, so the system hands it what its node sends there. These are given those packets. */
export const strayArtNetHandlers = new Set<StrayHandler>();

/** The function that is returned forgets it. */
export function registerRelay(source: Source): () => void {
  sources = [...sources, source];
  return () => void setTimeout(() => (sources = sources.filter((each) => each !== source)), LINGER_MS).unref();
}

/** True for a packet from one of this process's relays, which must never be taken as input. */
export function isOwnRelay(address: string, port: number, packet?: Uint8Array): boolean {
  if (sources.length === 0) return false;
  if (!sources.some((each) => each.port === port && (!each.isOwn || (packet && each.isOwn(packet))))) return false;
  const plain = address.replace(/^::ffff:/, '');
  const nowMs = performance.now();
  if (!known.addresses.has(plain) && nowMs - known.atMs > ADDRESSES_LAST_MS)
    known = { addresses: new Set(ownAddresses().map((each) => each.address)), atMs: nowMs };
  return known.addresses.has(plain) || plain.startsWith('127.');
}

/** An sACN CID that outlasts a restart, so that a node sees one source come back, not a second to merge with it. */
export function relayCid(host: string | undefined, universe: number): Uint8Array {
  const cid = createHash('sha256')
    .update(JSON.stringify(['ewd-bridge relay', hostname(), host, universe]))
    .digest()
    .subarray(0, 16);
  // The version and variant of a UUID made by a method of one's own.
  cid[6] = (cid[6]! & 0x0f) | 0x80;
  cid[8] = (cid[8]! & 0x3f) | 0x80;
  return cid;
}
