import type { Socket } from 'node:dgram';
import { serialQueue } from '../common/sharing.js';
import { causeOf, errorCode, RunError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { PROTOCOL_NAMES, type Protocol } from '../model/status.js';
import { PORTS } from '../protocols/ports.js';
import { ChosenInterfaces } from './chosen-interfaces.js';
import { ANY_ADDRESS, broadcastAddress, deviceOf, isLoopback, LIMITED_BROADCAST } from './interfaces.js';
import { Memberships } from './memberships.js';
import type { DatagramHandler, Reader, UdpSocket } from './reader.js';
import { Replies } from './replies.js';

export interface ListenPlan {
  readonly protocols: readonly Protocol[];
  readonly groups: ReadonlySet<string>;
  /** Names or addresses; empty for all. */
  readonly interfaces: readonly string[];
  /** A recording keeps where each packet was sent. */
  readonly isRecorded: boolean;
}

/** The bridge's sockets and group joins, kept in step with the computer's interfaces. */
export class Listener {
  /** The smallest receive buffer that the system granted. */
  receiveBufferBytes = Infinity;
  readonly interfaces: ChosenInterfaces;
  readonly replies: Replies;

  readonly #bind: string;
  readonly #handlerFor: (protocol: Protocol) => DatagramHandler;
  readonly #notify: Notify;
  /** By protocol and bound address. */
  readonly #sockets = new Map<string, UdpSocket>();
  readonly #memberships = new Map<string, Memberships>();
  readonly #failedJoins = new Set<string>();
  readonly #queue = serialQueue();
  #isClosed = false;

  constructor(bind: string | undefined, handlerFor: (protocol: Protocol) => DatagramHandler, notify: Notify) {
    const only = bind === ANY_ADDRESS ? undefined : bind;
    this.#bind = bind ?? ANY_ADDRESS;
    this.#handlerFor = handlerFor;
    this.#notify = notify;
    this.interfaces = new ChosenInterfaces(only, notify);
    this.replies = new Replies(only, this.interfaces, (protocol) => this.#socket(protocol, this.#bind));
  }

  /** Opens, joins, leaves and closes whatever the plan and the interfaces now call for. */
  follow(plan: ListenPlan, reader: Reader): Promise<void> {
    return this.#queue(async () => (this.#isClosed ? undefined : this.#follow(plan, reader)));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#queue(() => Promise.resolve());
    for (const memberships of this.#memberships.values()) memberships.close();
    for (const socket of this.#sockets.values()) socket.close();
    this.#memberships.clear();
    this.#sockets.clear();
    await this.replies.close();
  }

  #socket(protocol: Protocol, address: string): UdpSocket | undefined {
    return this.#sockets.get(`${protocol} ${address}`);
  }

  async #follow(plan: ListenPlan, reader: Reader): Promise<void> {
    this.interfaces.update(plan.interfaces);
    // Art-Net's and DDP's replies need places too, but sACN has none.
    this.#socket('sacn', ANY_ADDRESS)?.wantPlaces?.(plan.isRecorded || plan.interfaces.length > 0);
    await this.#openSockets(plan, reader);
    await this.#joinGroups(plan.protocols.includes('sacn') ? plan.groups : new Set());
  }

  /** A socket bound to one address hears no broadcast or multicast, so those addresses get sockets of their own. */
  #extraAddresses(protocol: Protocol, plan: ListenPlan): string[] {
    if (this.#bind === ANY_ADDRESS || process.platform === 'win32') return [];
    const broadcasts = [...this.interfaces.addresses.map(broadcastAddress), LIMITED_BROADCAST];
    return protocol === 'sacn' ? [...broadcasts, ...plan.groups] : broadcasts;
  }

  async #openSockets(plan: ListenPlan, reader: Reader): Promise<void> {
    const wanted = new Set<string>();
    for (const protocol of plan.protocols) {
      for (const address of [this.#bind, ...this.#extraAddresses(protocol, plan)]) {
        const key = `${protocol} ${address}`;
        wanted.add(key);
        if (this.#sockets.has(key)) continue;
        try {
          const socket = await reader.open(address, PORTS[protocol], this.#handlerFor(protocol));
          this.#sockets.set(key, socket);
          this.receiveBufferBytes = Math.min(this.receiveBufferBytes, socket.receiveBufferBytes);
        } catch (error) {
          if (address !== this.#bind && errorCode(error) === 'EADDRNOTAVAIL') continue;
          throw new RunError(
            `Cannot listen for ${PROTOCOL_NAMES[protocol]} on ${address}, UDP port ${PORTS[protocol]}: ${causeOf(error)}.${cureFor(error, protocol, address)}`,
          );
        }
      }
    }
    for (const [key, socket] of this.#sockets) if (!wanted.has(key) && this.#sockets.delete(key)) socket.close();
  }

  readonly #readerOf = (group: string): Socket | undefined =>
    (this.#socket('sacn', group) ?? this.#socket('sacn', this.#bind))?.member;

  async #joinGroups(groups: ReadonlySet<string>): Promise<void> {
    const isLinux = process.platform === 'linux';
    const { addresses } = this.interfaces;
    // An interface with several addresses is joined once.
    const entries = addresses.filter((entry) => addresses.find((each) => deviceOf(each) === deviceOf(entry)) === entry);
    const stale = [...this.#memberships.keys()].filter(
      (instance) => !entries.some((entry) => entry.instance === instance),
    );
    const closeStale = (): void => {
      for (const instance of stale.splice(0)) {
        this.#memberships.get(instance)!.close();
        this.#memberships.delete(instance);
        this.#failedJoins.delete(instance);
      }
    };
    // On Linux the new joins are made first, so that no packet is missed between. One socket cannot hold both.
    if (!isLinux) closeStale();
    for (const { instance, name, address } of entries) {
      if (!this.#memberships.has(instance))
        this.#memberships.set(instance, new Memberships(address, isLinux ? undefined : this.#readerOf));
      try {
        await this.#memberships.get(instance)!.set(groups);
        this.#failedJoins.delete(instance);
      } catch (error) {
        if (this.#failedJoins.has(instance)) continue;
        this.#failedJoins.add(instance);
        const message = `Cannot join the sACN multicast groups on ${name}: ${causeOf(error)}. Unicast still works, and the join will be tried again.`;
        this.#notify({ level: 'warning', event: 'join-failed', message });
      }
    }
    closeStale();
  }
}

function cureFor(error: unknown, protocol: Protocol, address: string): string {
  const code = errorCode(error);
  if (code === 'EADDRINUSE')
    return ` Close the program that has it, or set ${protocol === 'ddp' ? 'input.ddp' : `patch.${protocol}`} to false.`;
  if (code === 'EADDRNOTAVAIL' && process.platform === 'darwin' && isLoopback(address))
    return ` Add it with "sudo ifconfig lo0 alias ${address}".`;
  if (code === 'EMFILE') return ' --bind needs a socket for each sACN universe, so use input.interfaces in its place.';
  return '';
}
