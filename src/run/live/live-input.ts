import { causeOf } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { Listener, type DatagramHandler, type ListenPlan } from '../../pipeline/input/network/listener.js';
import type { Receiver } from '../../pipeline/input/receiver.js';
import type { Protocol } from '../../model/status.js';
import { protocolsOf, wireNumber, type Wall } from '../../model/wall.js';
import { isOwnRelay } from '../../pipeline/output/relay-identity.js';
import { PORTS } from '../../pipeline/protocols/ports.js';
import { DISCOVERY_UNIVERSE, sacnGroup } from '../../pipeline/protocols/sacn.js';
import { NetworkHealth } from '../../pipeline/input/network/health.js';
import { Recorder } from './recorder.js';

/** The network's side of a running bridge: its sockets, what they need, and the recording of what they hear. */
export class LiveInput {
  readonly listener: Listener;
  readonly health: NetworkHealth;

  readonly #receiver: () => Receiver;
  readonly #afterPacket: (nowMs: number) => void;
  readonly #notify: Notify;
  #recorder: Recorder | undefined;
  #plan: { wall: Wall; syncAddresses: string; plan: ListenPlan } | undefined;
  #syncRevision = 0;
  #isPreparing = false;

  constructor(
    receiver: () => Receiver,
    afterPacket: (nowMs: number) => void,
    bind: string | undefined,
    notify: Notify,
  ) {
    this.#afterPacket = afterPacket;
    this.#receiver = receiver;
    this.#notify = notify;
    this.listener = new Listener(bind, (protocol) => this.handlerFor(protocol, true), notify);
    this.health = new NetworkHealth(this.listener);
  }

  get recordingFailure(): string | undefined {
    return this.#recorder?.failure;
  }

  async open(recording: string | undefined): Promise<void> {
    await this.listener.follow(this.#planFor(this.#receiver().patchbay.wall));
    if (recording !== undefined) this.#recorder = await Recorder.open(recording, this.#notify);
  }

  /** `isScreened` is false for the demo's socket, which must be heard whatever interfaces are chosen. */
  handlerFor(protocol: Protocol, isScreened: boolean): DatagramHandler {
    const receiver = this.#receiver();
    const port = PORTS[protocol];
    return (payload, { address, port: sourcePort }) => {
      if (isScreened && !this.listener.accepts(address)) {
        receiver.drops.otherInterface++;
      } else if (isOwnRelay(address, sourcePort)) {
        receiver.drops.ownRelay++;
      } else {
        const nowMs = performance.now();
        this.#recorder?.add({ address, sourcePort, port, payload }, nowMs);
        receiver.receive(protocol, payload, address, nowMs);
        this.#afterPacket(nowMs);
      }
    };
  }

  /** Opens what a new wall needs beside what is open, so that a failure leaves the old wall working. */
  async prepareFor(wall: Wall): Promise<void> {
    const current = this.#planFor(this.#receiver().patchbay.wall);
    this.#isPreparing = true;
    try {
      await this.listener.follow({ ...current, protocols: [...new Set([...current.protocols, ...protocolsOf(wall)])] });
    } catch (error) {
      this.#isPreparing = false;
      throw error;
    }
  }

  /** Brings the sockets and joins into line with the wall and the interfaces. */
  async follow(): Promise<void> {
    this.#isPreparing = false;
    try {
      await this.listener.follow(this.#planFor(this.#receiver().patchbay.wall));
    } catch (error) {
      this.#notify({ level: 'error', event: 'listen-failed', message: causeOf(error) });
    }
  }

  afterTick(): void {
    this.#recorder?.flush();
    const { syncRevision } = this.#receiver().sacn;
    if (syncRevision === this.#syncRevision || this.#isPreparing) return;
    this.#syncRevision = syncRevision;
    void this.follow();
  }

  /** To be called about once a second. */
  review(nowMs: number): void {
    const receiver = this.#receiver();
    const ports = protocolsOf(receiver.patchbay.wall).map((protocol) => PORTS[protocol]);
    receiver.drops.bufferOverflow += this.health.sample(ports, nowMs);
    if (!this.#isPreparing) void this.follow();
  }

  async close(): Promise<void> {
    await this.listener.close();
    await this.#recorder?.close();
  }

  #planFor(wall: Wall): ListenPlan {
    const syncAddresses = this.#receiver().sacn.syncAddresses(performance.now());
    if (this.#plan?.wall !== wall || this.#plan.syncAddresses !== syncAddresses.join()) {
      const wires = wall.universes.flatMap((universe) => wireNumber(wall.patch, 'sacn', universe) ?? []);
      const groups = new Set([...wires, ...syncAddresses, DISCOVERY_UNIVERSE].map(sacnGroup));
      this.#plan = {
        wall,
        syncAddresses: syncAddresses.join(),
        plan: { protocols: protocolsOf(wall), groups, interfaces: wall.input.interfaces },
      };
    }
    return this.#plan.plan;
  }
}
