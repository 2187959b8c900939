import { encodeArtDmx, encodeArtSync } from '../../dist/protocols/artnet.js';
import { encodeSacnData, encodeSacnSync, sacnGroup } from '../../dist/protocols/sacn.js';
import { framesOf, randomHabits } from '../../test/support/desks.js';
import { seeded } from '../../test/support/random.js';

export const UNIVERSES = 16;
/** The time that a console is given to take the wall. One that missed its first frame may send a universe 1 s later. */
export const SETTLE_MS = 1500;
/** The time that the bridge is given to learn a console's habits. */
export const LEARNING_MS = 500;
const FORCE_SYNC = 0x20;
const TERMINATED = 0x40;
/** Frames are remembered for longer than any board stalls or any look is held. */
const REMEMBERED_FRAMES = 8192;

/** A module's levels name their console and frame, and the rest follows from those. */
export function moduleLevels(desk, frame, address) {
  const random = seeded((frame * 64 + address) * 4 + desk);
  const levels = Buffer.allocUnsafe(192);
  for (let at = 0; at < levels.length; at++) levels[at] = random() * 256;
  levels[0] = desk;
  levels.writeUInt32BE(frame, 1);
  return levels;
}

/** A packet that leaves this much later than planned, in mid-frame, is not how the console was meant to behave. */
const heldUpMs = ({ rate, laterRate }) => Math.min(2, 100 / Math.max(rate, laterRate));

/**
 * A console on a bad network, with new habits each time that it starts. `kind` has its `number` and its sACN `priority`,
 * or none for Art-Net. Its socket must send at once. `clock` has `now` and `sleep`.
 */
class Desk {
  frame = 0;
  /** When it began sending without a break; undefined while it is off. */
  steadySinceMs;
  /** For each frame: when it was sent, what had arrived of each universe by its end, and what went wrong with it. */
  history = new Map();
  faults = { lost: 0, garbled: 0, late: 0, 'frames held up': 0 };
  #starts = 0;
  #sequences = Array(UNIVERSES + 1).fill(0);
  #stop;
  /** Until its protocol's time-out, the bridge keeps what it learnt of the last habits. */
  #rememberedUntilMs = -Infinity;

  constructor(kind, socket, random, clock) {
    Object.assign(this, kind, { socket, random, clock, cid: new Uint8Array(16).fill(kind.number + 1) });
  }

  async start() {
    this.#stop = undefined;
    if (this.steadySinceMs !== undefined) return;
    const habits = (this.habits = randomHabits(this.random, UNIVERSES));
    const isRemembered = this.clock.now() < this.#rememberedUntilMs;
    // Only numbers that are in step tell clumps that always end in mid-frame from a desk that starts part-way up.
    const isOutOfStep = new Set(this.#sequences.slice(0, UNIVERSES)).size > 1;
    const hidesItsStart =
      habits.pacing === 'clumps' && UNIVERSES % habits.clump === 0 && habits.startsAt > 0 && isOutOfStep;
    const syncAddress = habits.sync === 'never' ? 0 : 900 + this.number * 16 + (this.#starts++ % 16);
    const run = { first: this.frame, syncAddress, hidesItsStart, arrived: Array(UNIVERSES).fill(0), previous: [] };
    run.changesToClumps = isRemembered && habits.pacing === 'clumps';
    run.startMs = this.steadySinceMs = this.clock.now();
    for (const frame of framesOf(habits, this.random, 5000)) {
      await this.#sendFrame(frame, run);
      if (this.#stop) break;
    }
    this.steadySinceMs = undefined;
    const terminates = this.#stop === 'terminates' && this.priority;
    this.#rememberedUntilMs = terminates ? -Infinity : this.clock.now() + (this.priority ? 2500 : 10_000);
    if (!terminates) return;
    for (let count = 0; count < 3 * UNIVERSES; count++)
      this.#send(this.#packet(count % UNIVERSES, this.frame, 0, TERMINATED), count % UNIVERSES);
  }

  /** It stops when its frame ends. */
  stop(terminates) {
    this.#stop = terminates ? 'terminates' : 'silent';
  }

  async #sendFrame({ number, packets, syncMs }, run) {
    const atMs = this.clock.now();
    const entry = { number, atMs, arrived: run.arrived, delivered: new Set(), ageMs: atMs - this.steadySinceMs };
    entry.hidesItsStart = run.hidesItsStart;
    entry.hasNewClumps = run.changesToClumps && entry.ageMs <= SETTLE_MS;
    entry.isLearntAgain = atMs - run.oftenHeldUpMs < LEARNING_MS && !['up', 'down'].includes(this.habits.order);
    // Sync counts from the frame after its first packet.
    entry.isSynced = syncMs !== undefined && atMs - run.syncedMs < LEARNING_MS;
    if (syncMs !== undefined) run.syncedMs = atMs;
    this.history.set((this.frame = run.first + number), entry);
    if (this.history.size > REMEMBERED_FRAMES) this.history.delete(this.history.keys().next().value);
    for (const [index, { atMs: plannedMs, universe, version, isLost }] of packets.entries()) {
      const waitMs = run.startMs + plannedMs - this.clock.now();
      if (waitMs >= 1) await this.clock.sleep(waitMs);
      // It starts a frame late, and does not catch up, which would be a habit that it does not have.
      if (index === 0 && plannedMs - run.endMs > 1) run.startMs = Math.max(run.startMs, this.clock.now() - plannedMs);
      const packet = this.#packet(universe, run.first + version, run.syncAddress, FORCE_SYNC);
      if (isLost) this.#lose(packet, universe, entry);
      else {
        this.#deliver(packet, universe, run);
        run.arrived[universe] = run.first + version;
        this.history.get(run.first + version)?.delivered.add(universe);
      }
      const lateMs = this.clock.now() - run.startMs - plannedMs;
      if (lateMs > 1000) this.steadySinceMs = this.clock.now();
      if (lateMs <= heldUpMs(this.habits)) continue;
      run.startMs += lateMs;
      if (!entry.wasHeldUp) this.faults['frames held up']++;
      entry.wasHeldUp = true;
    }
    if (entry.wasHeldUp && atMs - run.heldUpMs < LEARNING_MS) run.oftenHeldUpMs = this.clock.now();
    if (entry.wasHeldUp) run.heldUpMs = this.clock.now();
    run.endMs = packets.at(-1)?.atMs ?? run.endMs;
    entry.arrived = [...run.arrived];
    if (syncMs !== undefined) this.#sync(run.syncAddress);
  }

  #lose(packet, universe, entry) {
    entry.lostPacket = true;
    if (this.random() < 0.5) this.faults.lost++;
    else this.#send(this.#garble(packet), universe);
  }

  #deliver(packet, universe, { previous }) {
    this.#send(packet, universe);
    // Art-Net is never dropped for its sequence, so only sACN is sent again out of order.
    if (this.priority && previous[universe] && this.random() < 0.01) {
      this.faults.late++;
      this.#send(previous[universe], universe);
    }
    previous[universe] = packet;
  }

  #sync(syncAddress) {
    const sequence = this.#sequences[UNIVERSES]++ & 255;
    if (!this.priority) this.socket.send(encodeArtSync(), 6454, '127.0.0.1');
    else this.socket.send(encodeSacnSync({ cid: this.cid, syncAddress, sequence }), 5568, sacnGroup(syncAddress));
  }

  #packet(universe, version, syncAddress, options) {
    const { number, cid, priority } = this;
    const count = this.#sequences[universe]++;
    const slots = Buffer.concat([0, 1].map((half) => moduleLevels(number, version, universe * 2 + half)));
    if (!priority) return encodeArtDmx({ universe, sequence: (count % 255) + 1, slots });
    const fields = { cid, name: `Desk ${number}`, universe: universe + 1, sequence: count & 255, priority };
    return encodeSacnData({ ...fields, options, syncAddress, slots });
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

/** From the highest priority down. */
export const threeDesks = (socket, random, clock) =>
  [{ priority: 150 }, { priority: 120 }, {}].map(
    (kind, number) => new Desk({ ...kind, number }, socket, random, clock),
  );

/** What happens to `desks`. `pick` chooses one of a list. */
export const deskEvents = (desks, pick) => ({
  'console starts': () => pick(desks).start(),
  'main console starts': () => desks[0].start(),
  'cables pulled': () => pick(desks).stop(false),
  'console terminates': () => pick(desks).stop(true),
});
