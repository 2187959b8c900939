import type { Socket } from 'node:dgram';
import { errorCode } from '../../../common/errors.js';
import { bindSocket } from './udp.js';

/** Linux's default limit for one socket. */
const GROUPS_PER_SOCKET = 20;

/**
 * Keeps one interface in a set of multicast groups. On Linux the joins are spread over sockets that never receive:
 * the system then gives each packet, once, to the one socket that reads the port.
 */
export class Memberships {
  readonly #address: string;
  readonly #reader: Socket | undefined;
  readonly #holders = new Map<Socket, number>();
  readonly #holderOf = new Map<string, Socket>();

  /** With `reader`, for systems that deliver only to the socket that joined, every join is made on it. */
  constructor(interfaceAddress: string, reader?: Socket) {
    this.#address = interfaceAddress;
    this.#reader = reader;
  }

  /** Joins and leaves until the groups are these. Calls must not overlap. */
  async set(groups: ReadonlySet<string>): Promise<void> {
    for (const group of this.#holderOf.keys()) if (!groups.has(group)) this.#leave(group);
    for (const group of groups) if (!this.#holderOf.has(group)) await this.#join(group);
  }

  close(): void {
    if (this.#reader) for (const group of this.#holderOf.keys()) this.#leave(group);
    else for (const holder of this.#holders.keys()) holder.close();
    this.#holders.clear();
    this.#holderOf.clear();
  }

  async #join(group: string): Promise<void> {
    let holder = this.#reader;
    for (const [socket, room] of this.#holders) if (!holder && room > 0) holder = socket;
    if (!holder) this.#holders.set((holder = await bindSocket(0, '127.0.0.1')), GROUPS_PER_SOCKET);
    const room = this.#holders.get(holder) ?? Infinity;
    try {
      holder.addMembership(group, this.#address);
    } catch (error) {
      // The limit has been set lower than the default.
      if (errorCode(error) !== 'ENOBUFS' || room >= GROUPS_PER_SOCKET) throw error;
      this.#holders.set(holder, 0);
      return this.#join(group);
    }
    if (!this.#reader) this.#holders.set(holder, room - 1);
    this.#holderOf.set(group, holder);
  }

  #leave(group: string): void {
    const holder = this.#holderOf.get(group)!;
    this.#holderOf.delete(group);
    try {
      holder.dropMembership(group, this.#address);
      if (!this.#reader) this.#holders.set(holder, this.#holders.get(holder)! + 1);
    } catch {
      // The interface has gone, and its groups with it.
    }
  }
}
