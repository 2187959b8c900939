import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { deskEvents, threeDesks, UNIVERSES } from '../../bench/soak/consoles.js';
import { Judge } from '../../bench/soak/judge.js';
import { Engine } from '../../src/engine/engine.js';
import { SACN_PORT } from '../../src/protocols/sacn.js';
import { seeded } from '../support/stage.js';
import { makeWall } from '../support/walls.js';

const SEED = Number(process.env.SEED ?? 1);
const MINUTES = Number(process.env.SOAK_MINUTES ?? 10);

/** Timers that count whole milliseconds and fire late, on a computer that stops for up to 160 ms, mostly in busy spells. */
function modelClock(random) {
  const timers = [];
  let nowMs = 0;
  const stops = () => random() < (nowMs % 5000 < 100 ? 0.08 : 0.0005);
  return {
    now: () => nowMs,
    sleep: (ms) => new Promise((wake) => timers.push({ atMs: nowMs + Math.floor(ms) + random() * 1.1, wake })),
    spend: (ms) => (nowMs += ms + (stops() ? 2 * 80 ** (random() ** 2) : 0)),
    /** Goes on to the next timer, and gives the function that fires it. */
    next() {
      const { atMs, wake } = timers.sort((a, b) => b.atMs - a.atMs).pop();
      this.spend(Math.max(0, atMs - nowMs));
      return wake;
    },
  };
}

test(
  "the soak's desks, coming and going on a model clock, never show a wrong or torn picture",
  async () => {
    const [random, clock] = [seeded(SEED), modelClock(seeded(-SEED))];
    const pick = (items) => items[Math.floor(random() * items.length)];
    const wall = makeWall({ panel: 'ewd-cmy', grid: { columns: 8, rows: 4 }, patch: { mode: 'direct' } });
    const pictures = [];
    const onTick = () => pictures.push(structuredClone(engine.state()));
    const engine = new Engine(wall, { startMs: 0, notify() {}, onTick });
    const catchUp = () => {
      while (engine.dueMs <= clock.now()) engine.advance(engine.dueMs);
    };
    const send = (packet, port) => {
      clock.spend(0.04);
      catchUp();
      engine.receive(port === SACN_PORT ? 'sacn' : 'artnet', packet, '127.0.0.1', clock.now());
    };
    const desks = threeDesks({ send }, random, clock);
    const complaints = [];
    const complain = (what) => complaints.push(`${Math.round(clock.now())} ms: ${what}`);
    const judge = new Judge([...Array(2 * UNIVERSES).keys()], desks, complain);
    const events = Object.values(deskEvents(desks, pick));
    void (async () => {
      for (;;) {
        pick(events)();
        await clock.sleep(200 + random() * 3200);
      }
    })();

    let judgedRevisions;
    while (clock.now() < MINUTES * 60_000 && complaints.length === 0) {
      const wake = clock.next();
      catchUp();
      for (const { levels, revisions } of pictures.splice(0)) {
        if (revisions.join() === judgedRevisions) continue;
        judgedRevisions = revisions.join();
        judge.check((address) => revisions[address] && levels.subarray(address * 192, (address + 1) * 192));
      }
      wake();
      await nextTurn();
    }
    expect(complaints, JSON.stringify(desks.map(({ habits }) => habits))).toEqual([]);
    expect(judge.pictures).toBeGreaterThan(MINUTES * 500);
    const excused = Object.values(judge.excused).reduce((sum, count) => sum + count);
    expect(excused, JSON.stringify(judge.excused)).toBeLessThan(judge.pictures / 200);
  },
  MINUTES * 10_000,
);
