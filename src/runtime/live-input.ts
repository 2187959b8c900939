import { causeOf } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { VERSION } from '../common/package.js';
import type { Engine } from '../engine/engine.js';
import type { Protocol } from '../model/status.js';
import { protocolsOf, wireNumber, type Wall } from '../model/wall.js';
import { NetworkHealth } from '../net/health.js';
import { Listener, type ListenPlan } from '../net/listener.js';
import { openReader } from '../net/open-reader.js';
import type { Arrival, DatagramHandler, Reader, UdpSocket } from '../net/reader.js';
import { AskerLimits } from '../input/node/asker-limits.js';
import { OwnRelays, type PacketHandler } from '../output/links/own-relays.js';
import { Opcode, opcodeOf } from '../protocols/artnet.js';
import { encodeDdpStatus, isDdpStatusQuery } from '../protocols/ddp-replies.js';
import { asciiText } from '../protocols/packet.js';
import { PORTS } from '../protocols/ports.js';
import { DISCOVERY_UNIVERSE, sacnGroup } from '../protocols/sacn.js';
import { Recorder } from './recorder.js';

/** The network's side of a running bridge: its sockets, what they need, and the recording of what they hear. */
export class LiveInput {
  readonly listener: Listener;
  readonly health: NetworkHealth;
  /** For the bridge's outputs to register with. */
  readonly relays = new OwnRelays((packet, from) => this.#takeFromRelay(packet, from));

  readonly #engine: () => Engine;
  readonly #afterPackets: (nowMs: number) => void;
  readonly #notify: Notify;
  readonly #ddpAskers = new AskerLimits();
  #reader: Reader | undefined;
  #recorder: Recorder | undefined;
  #plan: { wall: Wall; syncAddresses: string; plan: ListenPlan } | undefined;
  #syncRevision = 0;
  #reviewedFrames = 0;
  #hasOverflowed = false;
  #isRecorded = false;
  #isPreparing = false;
  #isClosed = false;

  /** `afterPackets` is called once after each batch that the receiver has been given. */
  constructor(engine: () => Engine, afterPackets: (nowMs: number) => void, bind: string | undefined, notify: Notify) {
    this.#afterPackets = afterPackets;
    this.#engine = engine;
    this.#notify = notify;
    this.listener = new Listener(bind, (protocol) => this.#handlerFor(protocol), notify);
    this.health = new NetworkHealth(this.listener);
  }

  get readerName(): Reader['name'] {
    return this.#reader!.name;
  }

  /** True if a packet's time is when the system got it, and false if it is when the bridge read it. */
  get hasKernelTimes(): boolean {
    return this.#reader?.name === 'batched';
  }

  get recordingFailure(): string | undefined {
    return this.#recorder?.failure;
  }

  async open(recording: string | undefined): Promise<void> {
    const events = {
      afterBatch: () => this.#afterPackets(performance.now()),
      overflow: (ms: number) => {
        this.#hasOverflowed = true;
        this.#engine().receiver.noteOverflow(ms);
      },
    };
    this.#isRecorded = recording !== undefined;
    this.#reader = await openReader(events, this.#notify);
    await this.listener.follow(this.#currentPlan(), this.#reader);
    if (recording !== undefined) this.#recorder = await Recorder.open(recording, this.#notify);
  }

  /** A port on loopback that takes sACN, whatever interfaces are chosen. */
  openPrivatePort(): Promise<UdpSocket> {
    const engine = this.#engine();
    return this.#reader!.open('127.0.0.1', 0, (packet, arrival) => {
      this.#recorder?.add(packet, arrival, PORTS.sacn);
      engine.receive('sacn', packet, arrival.address, arrival.atMs);
    });
  }

  /**
   * Gives the receiver every packet that is waiting, without a call of `afterPackets`, and returns the time that the
   * input has been read up to. Without `hasKernelTimes` nothing can be read this way, and that time is the present.
   */
  drain(): number {
    return this.#reader?.drain() ?? performance.now();
  }

  /** Opens what a new wall needs beside what is open, so that a failure leaves the old wall working. */
  async prepareFor(wall: Wall): Promise<void> {
    const current = this.#currentPlan();
    const protocols = [...new Set([...current.protocols, ...protocolsOf(wall)])];
    this.#isPreparing = true;
    try {
      await this.listener.follow({ ...current, protocols }, this.#reader!);
    } catch (error) {
      this.#isPreparing = false;
      throw error;
    }
  }

  /** Brings the sockets and joins into line with the wall and the interfaces. */
  async follow(): Promise<void> {
    this.#isPreparing = false;
    try {
      await this.listener.follow(this.#currentPlan(), this.#reader!);
    } catch (error) {
      this.#notify({ level: 'error', event: 'listen-failed', message: causeOf(error) });
    }
  }

  afterTick(): void {
    this.#recorder?.flush();
    const { syncRevision } = this.#engine().receiver;
    if (syncRevision === this.#syncRevision || this.#isPreparing) return;
    this.#syncRevision = syncRevision;
    void this.follow();
  }

  /** To be called about once a second. */
  review(nowMs: number): void {
    const { receiver } = this.#engine();
    const ports = protocolsOf(receiver.wall).map((protocol) => PORTS[protocol]);
    const { frames } = receiver.counts;
    // The system's table of sockets is slow to read, and has no news while frames come and the reader reports no loss.
    const isWell = this.readerName === 'batched' && !this.#hasOverflowed && frames > this.#reviewedFrames;
    if (!isWell) receiver.countDrops('bufferOverflow', this.health.sample(ports, nowMs));
    this.#reviewedFrames = frames;
    this.#hasOverflowed = false;
    if (!this.#isPreparing) void this.follow();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.listener.close();
    this.#reader?.close();
    await this.#recorder?.close();
  }

  readonly #takeFromRelay: PacketHandler = (packet, { address, port }) => {
    if (this.#isClosed || this.#engine().wall.patch.artnet === false) return;
    this.#handlerFor('artnet')(packet, {
      address,
      port,
      atMs: this.drain(),
      destination: undefined,
      interfaceName: undefined,
    });
    this.#afterPackets(performance.now());
  };

  #handlerFor(protocol: Protocol): DatagramHandler {
    const engine = this.#engine();
    const { receiver } = engine;
    const { interfaces, replies } = this.listener;
    const port = PORTS[protocol];
    return (packet, arrival) => {
      const { address } = arrival;
      if (!interfaces.accepts(arrival)) {
        receiver.noteOtherInterface(protocol, address, arrival.atMs);
      } else if (this.relays.isOwn(address, arrival.port, packet)) {
        receiver.countDrops('ownRelay');
      } else {
        this.#recorder?.add(packet, arrival, port);
        if (protocol === 'artnet' && opcodeOf(packet) === Opcode.poll) replies.noteSearch(arrival);
        if (protocol === 'ddp' && isDdpStatusQuery(packet)) this.#answerDdp(arrival);
        else engine.receive(protocol, packet, address, arrival.atMs);
      }
    };
  }

  /** The reply goes to the asker's own port, which the receiver is not told. */
  #answerDdp(arrival: Arrival): void {
    const { receiver } = this.#engine();
    const { replies } = this.listener;
    receiver.countPacket();
    replies.noteSearch(arrival);
    if (!this.#ddpAskers.bucketOf(arrival.address).take(arrival.atMs)) {
      receiver.countDrops('rateLimited');
      return;
    }
    const mod = asciiText(receiver.wall.name, 63).toString();
    const reply = encodeDdpStatus({ man: 'ewd-bridge', mod, ver: VERSION, push: true });
    replies.send(reply, arrival.address, 'ddp', arrival.port);
  }

  #currentPlan(): ListenPlan {
    const { wall, receiver } = this.#engine();
    const syncAddresses = receiver.syncAddresses(performance.now());
    if (this.#plan?.wall !== wall || this.#plan.syncAddresses !== syncAddresses.join()) {
      const wires = wall.universes.flatMap((universe) => wireNumber(wall.patch, 'sacn', universe) ?? []);
      const groups = new Set([...wires, ...syncAddresses, DISCOVERY_UNIVERSE].map(sacnGroup));
      this.#plan = {
        wall,
        syncAddresses: syncAddresses.join(),
        plan: { protocols: protocolsOf(wall), groups, interfaces: wall.input.interfaces, isRecorded: this.#isRecorded },
      };
    }
    return this.#plan.plan;
  }
}
