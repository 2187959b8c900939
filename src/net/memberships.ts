import type { Socket } from 'node:dgram';
import { errorCode } from '../common/errors.js';
import { bindSocket } from './udp.js';

/** Linux's default limit for one socket. */
const GROUPS_PER_SOCKET = 20;

/** The socket that reads a group's packets. */
export type ReaderOf = (group: string) => Socket | undefined;

/**
 * Keeps one interface in a set of multicast groups. On Linux the joins are spread over sockets that never receive:
 * the system then gives each packet, once, to the one socket that reads the port.
 */
export class Memberships {
  readonly #address: string;
  readonly #readerOf: ReaderOf | undefined;
  /** With the number of groups that each can still join. */
  readonly #holders = new Map<Socket, number>();
  readonly #memberOf = new Map<string, Socket>();

  /** With `readerOf`, for systems that deliver only to the socket that joined, each join is made on the reader. */
  constructor(interfaceAddress: string, readerOf?: ReaderOf) {
    this.#address = interfaceAddress;
    this.#readerOf = readerOf;
  }

  /** Joins and leaves until the groups are these. Calls must not overlap. */
  async set(groups: ReadonlySet<string>): Promise<void> {
    for (const group of this.#memberOf.keys()) if (!groups.has(group)) this.#leave(group);
    for (const group of groups) {
      if (this.#memberOf.has(group)) continue;
      const member = this.#readerOf
        ? this.#joinOnReader(this.#readerOf(group), group)
        : await this.#joinOnHolder(group);
      if (member) this.#memberOf.set(group, member);
    }
  }

  close(): void {
    if (this.#readerOf) for (const group of this.#memberOf.keys()) this.#leave(group);
    for (const holder of this.#holders.keys()) holder.close();
    this.#holders.clear();
    this.#memberOf.clear();
  }

  #joinOnReader(reader: Socket | undefined, group: string): Socket | undefined {
    reader?.addMembership(group, this.#address);
    return reader;
  }

  async #joinOnHolder(group: string): Promise<Socket> {
    let holder: Socket | undefined;
    for (const [socket, room] of this.#holders) if (room > 0) holder ??= socket;
    if (!holder) this.#holders.set((holder = await bindSocket(0, '127.0.0.1')), GROUPS_PER_SOCKET);
    const room = this.#holders.get(holder)!;
    try {
      holder.addMembership(group, this.#address);
    } catch (error) {
      // The limit has been set lower than the default.
      if (errorCode(error) !== 'ENOBUFS' || room === GROUPS_PER_SOCKET) throw error;
      this.#holders.set(holder, 0);
      return this.#joinOnHolder(group);
    }
    this.#holders.set(holder, room - 1);
    return holder;
  }

  #leave(group: string): void {
    const member = this.#memberOf.get(group)!;
    this.#memberOf.delete(group);
    try {
      member.dropMembership(group, this.#address);
      const room = this.#holders.get(member);
      if (room !== undefined) this.#holders.set(member, room + 1);
    } catch {
      // The interface or the socket has gone, and its groups with it.
    }
  }
}
