import { ownAddresses } from '../../net/interfaces.js';

/** Packets may still be on their way back when a relay's socket closes. */
const LINGER_MS = 1000;
const ADDRESSES_LAST_MS = 1000;

/** A port that a relay sends from. `isOwn` tells its packets apart where consoles on this computer use the port too. */
interface RelayPort {
  readonly port: number;
  readonly isOwn?: (packet: Uint8Array) => boolean;
}

export type PacketHandler = (packet: Uint8Array, from: { address: string; port: number }) => void;

/** What one bridge's input needs to know of its Art-Net and sACN outputs. */
export class OwnRelays {
  #ports: readonly RelayPort[] = [];
  #local = { addresses: new Set<string>(), atMs: -Infinity };

  /** An Art-Net relay shares port 6454, so the system gives it what its node sends there. `onArtNet` gets those packets. */
  constructor(readonly onArtNet: PacketHandler = () => undefined) {}

  /** Returns the function that unregisters it. */
  register(port: RelayPort): () => void {
    this.#ports = [...this.#ports, port];
    return () => void setTimeout(() => (this.#ports = this.#ports.filter((each) => each !== port)), LINGER_MS).unref();
  }

  /** True for a packet that one of these relays sent, which must never be taken as input. */
  isOwn(address: string, port: number, packet: Uint8Array): boolean {
    if (this.#ports.length === 0) return false;
    if (!this.#ports.some((each) => each.port === port && (each.isOwn?.(packet) ?? true))) return false;
    const plain = address.replace(/^::ffff:/, '');
    const nowMs = performance.now();
    if (!this.#local.addresses.has(plain) && nowMs - this.#local.atMs > ADDRESSES_LAST_MS)
      this.#local = { addresses: new Set(ownAddresses().map((each) => each.address)), atMs: nowMs };
    return this.#local.addresses.has(plain) || plain.startsWith('127.');
  }
}
