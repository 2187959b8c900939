import { LEARNING_MS, moduleLevels, SETTLE_MS } from './consoles.js';

/** A console that has still not sent some universe by its third frame may be one that has only part of the wall. */
function isPartDesk({ desk, frame }) {
  const { number, arrived } = desk.history.get(frame);
  return number > 2 && arrived.includes(0);
}

/** The tears that docs/sources.md does not promise to avoid. `frame` is the newest on show of the highest console. */
const EXCUSES = {
  'a console had only part of the wall': (frame, others) => others.some(isPartDesk),
  'a console had just started': ({ ageMs }, others) => ageMs <= (others.length > 0 ? SETTLE_MS : LEARNING_MS),
  'a packet was lost, without sync': ({ isSynced, lostPacket }) => !isSynced && lostPacket,
  'a console was held up, without sync': ({ isSynced, wasHeldUp }) => !isSynced && wasHeldUp,
  'a console that sends out of order had just been held up twice, without sync': ({ isSynced, isLearntAgain }) =>
    !isSynced && isLearntAgain,
  'a console had just come back in clumps, without sync': ({ isSynced, hasNewClumps }) => !isSynced && hasNewClumps,
  'clumps had numbers out of step, without sync': ({ isSynced, hidesItsStart }) => !isSynced && hidesItsStart,
};

/** Holds every picture of some modules to what the consoles sent. `desks` runs from the highest priority down. */
export class Judge {
  pictures = 0;
  /** The torn ones that are not promised, by their cause. */
  excused = Object.fromEntries(Object.keys(EXCUSES).map((cause) => [cause, 0]));
  /** For each address, the console and frame on show. */
  shown = new Map();

  constructor(addresses, desks, complain) {
    Object.assign(this, { addresses, desks, complain });
  }

  check(levelsOf) {
    this.pictures++;
    for (const address of this.addresses) {
      const levels = levelsOf(address);
      if (levels) this.#checkModule(address, Buffer.from(levels));
      else if (this.shown.has(address)) this.complain(`module ${address} went dark`);
    }
    this.#checkWhole();
  }

  #checkModule(address, levels) {
    const [desk, frame] = [this.desks[levels[0]], levels.readUInt32BE(1)];
    const before = this.shown.get(address);
    const sent = desk?.history.get(frame);
    if (!sent || !levels.equals(moduleLevels(desk.number, frame, address)) || !sent.delivered.has(address >> 1)) {
      this.complain(`module ${address} shows levels that nobody sent`);
      return;
    }
    if (before?.desk === desk && frame < before.frame)
      this.complain(`module ${address} went back from frame ${before.frame} to ${frame}`);
    const above = this.desks.slice(0, desk.number).find((other) => other.steadySinceMs < sent.atMs - SETTLE_MS);
    if (above) this.complain(`module ${address} shows console ${desk.number} while console ${above.number} is sending`);
    this.shown.set(address, { desk, frame });
  }

  /** With sync or without, a picture is one console's, and no module is behind what had arrived by the end of its frame. */
  #checkWhole() {
    if (this.shown.size === 0) return;
    const shown = [...this.shown];
    const desk = this.desks[Math.min(...shown.map(([, each]) => each.desk.number))];
    const newest = Math.max(...shown.map(([, each]) => (each.desk === desk ? each.frame : 0)));
    const frame = desk.history.get(newest);
    const behind = shown.find(([address, each]) => (each.desk === desk ? each.frame : 0) < frame.arrived[address >> 1]);
    if (!behind) return;
    const others = shown.map(([, each]) => each).filter((each) => each.desk !== desk);
    const excuse = Object.keys(EXCUSES).find((cause) => EXCUSES[cause](frame, others));
    if (excuse) {
      this.excused[excuse]++;
      return;
    }
    const picture = shown.map(([, each]) => `${each.desk.number}:${each.frame}`).join(' ');
    this.complain(`frame ${newest} of console ${desk.number} is torn at module ${behind[0]}, in ${picture}`);
  }
}
