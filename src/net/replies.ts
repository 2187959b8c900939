import type { Socket } from 'node:dgram';
import type { Protocol, Warning } from '../model/status.js';
import { withIdentity, type NodePort } from '../protocols/artnet-replies.js';
import { PORTS } from '../protocols/ports.js';
import type { ChosenInterfaces } from './chosen-interfaces.js';
import { deviceOf, isLoopback, isOnSubnet, LIMITED_BROADCAST, type NetworkAddress } from './interfaces.js';
import type { Arrival, UdpSocket } from './reader.js';
import { bindSocket } from './udp.js';

/** olad polls only every 10 s. */
const MEMORY_MS = 15_000;
const MAX_OFF_SUBNET_DESKS = 8;

/** A desk that is on none of this computer's subnets. */
interface OffSubnetDesk {
  readonly interfaceName: string | undefined;
  readonly heardMs: number;
  /** True if it is on the bridge's own link, false if a router is between, and undefined if that is not known. */
  isOnLink: boolean | undefined;
}

/**
 * Answers desks. Many come set to 2.x.x.x, and a reply to one of those has no route, or leaves by the wrong
 * interface, so it is broadcast on the desk's link as well.
 */
export class Replies implements NodePort {
  readonly #bind: string | undefined;
  readonly #interfaces: ChosenInterfaces;
  readonly #socketOf: (protocol: Protocol) => UdpSocket | undefined;
  readonly #offSubnetDesks = new Map<string, OffSubnetDesk>();
  /** By the address that each is bound to, which is what picks the interface for a broadcast. */
  readonly #broadcasters = new Map<string, Promise<Socket | undefined>>();

  constructor(
    bind: string | undefined,
    interfaces: ChosenInterfaces,
    socketOf: (protocol: Protocol) => UdpSocket | undefined,
  ) {
    this.#bind = bind;
    this.#interfaces = interfaces;
    this.#socketOf = socketOf;
  }

  /** Notes a discovery packet, such as an ArtPoll, so that the replies to it can reach a desk on another subnet. */
  noteSearch({ address, destination, interfaceName, atMs }: Arrival): void {
    const known = this.#offSubnetDesks.get(address);
    this.#offSubnetDesks.delete(address);
    if (this.#isOnOwnSubnet(address)) return;
    if (this.#offSubnetDesks.size === MAX_OFF_SUBNET_DESKS)
      this.#offSubnetDesks.delete(this.#offSubnetDesks.keys().next().value!);
    // No router passes a broadcast on.
    const wasBroadcast = destination === undefined ? undefined : destination === LIMITED_BROADCAST;
    const isOnLink = known?.isOnLink === true || wasBroadcast;
    this.#offSubnetDesks.set(address, { interfaceName, heardMs: atMs, isOnLink });
  }

  send(packet: Uint8Array, address: string, protocol: Protocol = 'artnet', port = PORTS[protocol]): void {
    // A sender that wants no answer may leave its port at 0, which Node would throw at.
    if (port === 0) return;
    this.#socketOf(protocol)?.send(packet, port, address, (error) => {
      const desk = this.#offSubnetDesks.get(address);
      if (!desk || !this.#socketOf(protocol)) return;
      if (error) desk.isOnLink = true;
      if (desk.isOnLink === false) return;
      for (const cable of this.#interfacesOf(desk)) {
        const reply = protocol === 'artnet' ? withIdentity(packet, cable) : packet;
        void this.#broadcast(reply, port, cable.address);
      }
    });
  }

  identity(peer: string): { address: string; mac: string } {
    const entry =
      this.#interfaces.addresses.find((each) => isOnSubnet(each, peer)) ??
      this.#interfacesOf(this.#offSubnetDesks.get(peer))[0];
    return { address: this.#bind ?? entry?.address ?? '127.0.0.1', mac: entry?.mac ?? '' };
  }

  warnings(nowMs: number): Warning[] {
    return [...this.#offSubnetDesks]
      .filter(
        ([address, { isOnLink, heardMs }]) => isOnLink && nowMs - heardMs < MEMORY_MS && !this.#isOnOwnSubnet(address),
      )
      .map(([address, desk]) => {
        const ours = this.#interfacesOf(desk).map((entry) => `${entry.address}, mask ${entry.netmask}`);
        return {
          code: 'other-subnet',
          message: `${address} is looking for devices from another subnet than this computer's (${ours.join('; ')}). It is answered by broadcast, but it may not be able to send to the bridge.`,
          cure: 'Give the console an address on this subnet, or give this computer a second address on the subnet of the console.',
        };
      });
  }

  async close(): Promise<void> {
    for (const socket of await Promise.all(this.#broadcasters.values())) socket?.close();
    this.#broadcasters.clear();
  }

  #isOnOwnSubnet(address: string): boolean {
    return this.#interfaces.all.some((entry) => isOnSubnet(entry, address));
  }

  /** The interfaces that the desk may be on. */
  #interfacesOf(desk: OffSubnetDesk | undefined): NetworkAddress[] {
    return this.#interfaces.addresses.filter(
      (entry) => !isLoopback(entry.address) && [undefined, deviceOf(entry)].includes(desk?.interfaceName),
    );
  }

  async #broadcast(packet: Uint8Array, port: number, from: string): Promise<void> {
    if (!this.#broadcasters.has(from)) this.#broadcasters.set(from, this.#openBroadcaster(from));
    (await this.#broadcasters.get(from))?.send(packet, port, LIMITED_BROADCAST);
  }

  async #openBroadcaster(address: string): Promise<Socket | undefined> {
    try {
      // On the protocol's own port it would take the unicast packets for this address away from the reader.
      const socket = await bindSocket(0, address);
      socket.setBroadcast(true);
      return socket;
    } catch {
      // The address has just gone. The next reply tries again.
      this.#broadcasters.delete(address);
      return undefined;
    }
  }
}
