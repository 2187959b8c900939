import type { RemoteInfo, Socket } from 'node:dgram';
import { causeOf, errorCode, RunError } from '../../../common/errors.js';
import type { Notify } from '../../../common/notice.js';
import { PROTOCOL_NAMES, type Protocol } from '../../../model/status.js';
import { PORTS } from '../../protocols/ports.js';
import type { NodePort } from '../node/artnet-node.js';
import { broadcastAddress, isNamedBy, isOnSubnet, listAddresses, type NetworkAddress } from './interfaces.js';
import { Memberships } from './memberships.js';
import { bindSocket, enlargeReceiveBuffer } from './udp.js';

export interface ListenPlan {
  readonly protocols: readonly Protocol[];
  readonly groups: ReadonlySet<string>;
  /** Names or addresses; empty for all. */
  readonly interfaces: readonly string[];
}

export type DatagramHandler = (packet: Buffer, from: RemoteInfo) => void;

const ANY = '0.0.0.0';
const IS_LINUX = process.platform === 'linux';

/** The bridge's sockets and group joins, kept in step with the computer's interfaces. */
export class Listener implements NodePort {
  /** The smallest receive buffer that the system granted. */
  receiveBufferBytes = Infinity;
  /** The interfaces in use, and the wanted ones that are not up. */
  addresses: readonly NetworkAddress[] = [];
  missing: readonly string[] = [];

  readonly #bind: string;
  readonly #handlerFor: (protocol: Protocol) => DatagramHandler;
  readonly #notify: Notify;
  /** By protocol and bound address. */
  readonly #sockets = new Map<string, Socket>();
  readonly #memberships = new Map<string, Memberships>();
  readonly #failedJoins = new Set<string>();
  #excluded: readonly NetworkAddress[] = [];
  #verdict = { address: '', isAccepted: true };
  #work: Promise<unknown> = Promise.resolve();
  #isClosed = false;
  #hasStarted = false;

  constructor(bind: string | undefined, handlerFor: (protocol: Protocol) => DatagramHandler, notify: Notify) {
    this.#bind = bind ?? ANY;
    this.#handlerFor = handlerFor;
    this.#notify = notify;
  }

  /** Opens, joins, leaves and closes whatever the plan and the interfaces now call for. */
  follow(plan: ListenPlan): Promise<void> {
    const done = this.#work.then(() => (this.#isClosed ? undefined : this.#follow(plan)));
    this.#work = done.catch(() => undefined);
    return done;
  }

  /** Node does not say which interface a datagram came in on, so one is refused by its sender's subnet. */
  accepts(address: string): boolean {
    if (this.#excluded.length === 0) return true;
    if (address !== this.#verdict.address) {
      const isOn = (entry: NetworkAddress): boolean => isOnSubnet(entry, address);
      this.#verdict = { address, isAccepted: this.addresses.some(isOn) || !this.#excluded.some(isOn) };
    }
    return this.#verdict.isAccepted;
  }

  send(packet: Uint8Array, address: string): void {
    this.#sockets.get(`artnet ${this.#bind}`)?.send(packet, PORTS.artnet, address, () => undefined);
  }

  identity(peer: string): { address: string; mac: string } {
    const { addresses } = this;
    const entry =
      addresses.find((each) => isOnSubnet(each, peer)) ?? addresses.find((each) => !each.address.startsWith('127.'));
    return { address: this.#bind === ANY ? (entry?.address ?? '127.0.0.1') : this.#bind, mac: entry?.mac ?? '' };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#work;
    for (const memberships of this.#memberships.values()) memberships.close();
    for (const socket of this.#sockets.values()) socket.close();
    this.#memberships.clear();
    this.#sockets.clear();
  }

  async #follow(plan: ListenPlan): Promise<void> {
    this.#chooseInterfaces(this.#bind === ANY ? plan.interfaces : [this.#bind]);
    await this.#openSockets(plan);
    await this.#joinGroups(plan.protocols.includes('sacn') ? plan.groups : new Set());
    this.#hasStarted = true;
  }

  #chooseInterfaces(wanted: readonly string[]): void {
    const all = listAddresses();
    const chosen = all.filter((entry) => wanted.length === 0 || wanted.some((name) => isNamedBy(entry, name)));
    const announce = (
      entries: readonly NetworkAddress[],
      others: readonly NetworkAddress[],
      level: 'info' | 'warning',
      state: string,
    ): void => {
      for (const { name, address } of entries) {
        if (!this.#hasStarted || others.some((other) => other.name === name && other.address === address)) continue;
        this.#notify({ level, event: `interface-${state}`, message: `Interface ${name} (${address}) is ${state}.` });
      }
    };
    announce(this.addresses, all, 'warning', 'down');
    announce(chosen, this.addresses, 'info', 'up');
    this.addresses = chosen;
    this.missing = wanted.filter((name) => !all.some((entry) => isNamedBy(entry, name)));
    // A console on this computer may send to the bound address from any of its own.
    this.#excluded = all.filter(
      (entry) => !chosen.includes(entry) && (this.#bind === ANY || !entry.address.startsWith('127.')),
    );
    this.#verdict = { address: '', isAccepted: true };
  }

  /** A socket bound to one address hears no broadcast or multicast, so those addresses get sockets of their own. */
  #extraAddresses(protocol: Protocol, plan: ListenPlan): string[] {
    if (this.#bind === ANY || process.platform === 'win32') return [];
    return protocol === 'sacn' ? [...plan.groups] : [...this.addresses.map(broadcastAddress), '255.255.255.255'];
  }

  async #openSockets(plan: ListenPlan): Promise<void> {
    const wanted = new Set<string>();
    for (const protocol of plan.protocols) {
      for (const address of [this.#bind, ...this.#extraAddresses(protocol, plan)]) {
        const key = `${protocol} ${address}`;
        wanted.add(key);
        if (this.#sockets.has(key)) continue;
        try {
          const socket = await bindSocket(PORTS[protocol], address);
          this.#sockets.set(key, socket.on('message', this.#handlerFor(protocol)));
          this.receiveBufferBytes = Math.min(this.receiveBufferBytes, enlargeReceiveBuffer(socket));
        } catch (error) {
          if (address !== this.#bind && errorCode(error) === 'EADDRNOTAVAIL') continue;
          const off = protocol === 'ddp' ? 'input.ddp' : `patch.${protocol}`;
          const cure =
            errorCode(error) === 'EADDRINUSE' ? ` Close the program that has it, or set ${off} to false.` : '';
          throw new RunError(
            `Cannot listen for ${PROTOCOL_NAMES[protocol]} on ${address}, UDP port ${PORTS[protocol]}: ${causeOf(error)}.${cure}`,
          );
        }
      }
    }
    for (const [key, socket] of this.#sockets) if (!wanted.has(key) && this.#sockets.delete(key)) socket.close();
  }

  async #joinGroups(groups: ReadonlySet<string>): Promise<void> {
    // An interface with several addresses is joined once.
    const entries = this.addresses.filter((entry) => this.addresses.find(({ name }) => name === entry.name) === entry);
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
    if (!IS_LINUX) closeStale();
    for (const { instance, name, address } of entries) {
      const reader = IS_LINUX ? undefined : this.#sockets.get(`sacn ${this.#bind}`);
      if (!this.#memberships.has(instance)) this.#memberships.set(instance, new Memberships(address, reader));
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
