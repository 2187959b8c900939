import { encodeArtDmx } from '../../dist/pipeline/protocols/artnet.js';
import { encodeSacnData, encodeSacnSync, sacnGroup } from '../../dist/pipeline/protocols/sacn.js';
import { seeded, shuffle } from '../support/random.js';

export const UNIVERSES = 16;
const SYNC_ADDRESS = 900;
const FORCE_SYNC = 0x20;
const TERMINATED = 0x40;
/** Frames are remembered for longer than any board stalls or any look is held. */
const REMEMBERED_FRAMES = 8192;

/** A module's levels name their console and frame, and the rest follows from those. */
export function moduleLevels(desk, frame, address) {
  const random = seeded((frame * 64 + address) * 4 + desk);
  const levels = Buffer.from(Uint8Array.from({ length: 192 }, () => random() * 256));
  levels[0] = desk;
  levels.writeUInt32BE(frame, 1);
  return levels;
}

/** A console on a bad network. `kind` has its `number`, its sACN `priority` (none for Art-Net), and whether it `syncs`. */
export class Desk {
  frame = 0;
  /** When it began sending without a break; undefined while it is off. */
  steadySinceMs;
  /** For each frame: when it was sent, and the universes that did not arrive. */
  history = new Map();
  faults = { lost: 0, garbled: 0, late: 0 };
  #late = [];
  #lastMs = 0;

  constructor(kind, socket, random) {
    Object.assign(this, kind, { socket, random, cid: new Uint8Array(16).fill(kind.number + 1) });
  }

  start() {
    this.steadySinceMs ??= performance.now();
  }

  stop(terminates) {
    if (this.steadySinceMs === undefined) return;
    this.steadySinceMs = undefined;
    this.#late = [];
    if (!terminates || !this.priority) return;
    for (let repeat = 0; repeat < 3; repeat++) {
      this.frame++;
      for (let universe = 0; universe < UNIVERSES; universe++) this.#send(this.#packet(universe, TERMINATED), universe);
    }
  }

  sendFrame() {
    if (this.steadySinceMs === undefined) return;
    const { random, faults } = this;
    const nowMs = performance.now();
    if (nowMs - this.#lastMs > 1000) this.steadySinceMs = nowMs;
    this.#lastMs = nowMs;
    const missing = new Set();
    this.history.set(++this.frame, { atMs: nowMs, missing });
    if (this.history.size > REMEMBERED_FRAMES) this.history.delete(this.history.keys().next().value);

    const late = this.#late.splice(0);
    for (const universe of shuffle([...Array(UNIVERSES).keys()], random)) {
      const packet = this.#packet(universe, FORCE_SYNC);
      const luck = random();
      if (luck < 0.004) missing.add(universe);
      if (luck < 0.002) faults.lost++;
      else if (luck < 0.004) this.#send(this.#garble(packet), universe);
      else this.#send(packet, universe);
      // Art-Net is never dropped for its sequence, so only sACN is sent again out of order.
      if (luck > 0.99 && this.priority) this.#late.push([packet, universe]);
    }
    for (const [packet, universe] of late.filter(([, each]) => !missing.has(each))) {
      faults.late++;
      this.#send(packet, universe);
    }
    if (this.syncs)
      this.socket.send(
        encodeSacnSync({ cid: this.cid, syncAddress: SYNC_ADDRESS, sequence: this.frame & 255 }),
        5568,
        sacnGroup(SYNC_ADDRESS),
      );
  }

  #packet(universe, options) {
    const { number, frame, cid, priority } = this;
    const slots = Buffer.concat([0, 1].map((half) => moduleLevels(number, frame, universe * 2 + half)));
    if (!priority) return encodeArtDmx({ universe, sequence: (frame % 255) + 1, slots });
    const syncAddress = this.syncs ? SYNC_ADDRESS : 0;
    return encodeSacnData({
      cid,
      name: `Desk ${number}`,
      universe: universe + 1,
      sequence: frame & 255,
      priority,
      options,
      syncAddress,
      slots,
    });
  }

  /** Neither protocol can tell a changed level from a meant one, so the harm is to what they can check. */
  #garble(packet) {
    const { random } = this;
    this.faults.garbled++;
    const harm = random();
    if (harm < 0.3) return Buffer.from(Uint8Array.from({ length: 1 + random() * 1400 }, () => random() * 256));
    if (harm < 0.6) return packet.subarray(0, 1 + random() * (this.priority ? packet.length - 2 : 17));
    const copy = Buffer.from(packet);
    copy[Math.floor(random() * 8)] ^= 1 + random() * 254;
    return copy;
  }

  #send(packet, universe) {
    if (this.priority) this.socket.send(packet, 5568, sacnGroup(universe + 1));
    else this.socket.send(packet, 6454, '127.0.0.1');
  }
}
