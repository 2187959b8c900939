import { expect, test } from 'vitest';
import { playShow } from '../support/desk-show.js';
import { randomHabits } from '../support/desks.js';
import { seeded } from '../support/stage.js';

const SEED = Number(process.env.SEED ?? 2022);
const LOSES_ONE_OF_THREE = [6, 672];
const DOUBLES_ITS_RATE = [6, 117];
const TICK_MS = 1000 / 60;
const SYNC_LAPSE_MS = { artnet: 4000, sacn: 2500, cids: 2500, ddp: 1000 };

/** Until its timing is known, nothing tells where the frames of such a desk start. */
const settlingMs = ({ startsAt, pacing, size, order }) =>
  startsAt > 0 || pacing === 'even' || pacing === 'clumps' || (size === 2 && order === 'shuffled') ? 500 : 0;

/** `count` shows of the seed, and then those of other seeds, each a seed and an index, that once went wrong. */
function* shows(count, salt, hardOnes) {
  for (const [seed, index] of [...Array.from({ length: count }, (_, index) => [SEED, index]), ...hardOnes]) {
    const random = seeded(Math.imul(seed * 7919 + salt + index, 0x9e3779b1));
    yield { index, random, habits: randomHabits(random) };
  }
}

function newestFrame(picture) {
  const levels = picture.split(',').map(Number);
  return Math.max(...levels.map((level, at) => (at % 3 === 1 ? level * 256 + levels[at + 1] : 0)));
}

/** A frame that has lost a packet cannot be whole, but no other may suffer for it. */
function tornTicks({ ticks, frames, damaged }, fromMs) {
  const pictures = new Set(frames.flat().map(({ picture }) => picture));
  return ticks.filter(
    ({ atMs, picture }) =>
      atMs > fromMs && /[1-9]/.test(picture) && !pictures.has(picture) && !damaged.has(newestFrame(picture)),
  );
}

/**
 * True for the tear that docs/sources.md does not promise to avoid. A desk that sends only changes, with no sync, has
 * ended one frame part-way and started the next with other universes, which is just how one delayed frame looks.
 */
function joinsTwoFrames({ sent }, { changes }, { picture }) {
  const number = newestFrame(picture);
  const [before, after] = [
    sent.findLast((frame) => frame.number < number),
    sent.find((frame) => frame.number === number),
  ];
  return changes === 'some' && !after.hasSync && !before.universes.includes(after.universes[0]);
}

/** For each frame, how long until it or a later one was on the wall, and whether it was shown itself. */
function fates({ ticks, frames: [frames] }) {
  const numbers = new Map(frames.map(({ picture }, number) => [picture, number]));
  let at = 0;
  return frames.map(({ endMs }, number) => {
    while (at < ticks.length && !(numbers.get(ticks[at].picture) >= number)) at++;
    return {
      endMs,
      delayMs: (ticks[at]?.atMs ?? Infinity) - endMs,
      isShown: numbers.get(ticks[at]?.picture) === number,
    };
  });
}

test('1,000 generated desks: every tick shows a picture that the desk had, promptly, and few are skipped', () => {
  const faults = [];
  let joined = 0;
  for (const { index, random, habits } of shows(1000, 0, [LOSES_ONE_OF_THREE])) {
    const wire = ['artnet', 'sacn', 'cids', 'ddp'][index % 4];
    // DDP has no numbers that tell where such clumps cut its frames.
    if (wire === 'ddp' && habits.pacing === 'clumps') habits.startsAt = 0;
    const frozen = habits.sync === 'stops' ? [1450, 1600 + SYNC_LAPSE_MS[wire]] : [0, 0];
    if (wire === 'ddp' && habits.sync !== 'always' && habits.sync !== 'stops') frozen[1] = 1100;
    const show = playShow([{ number: 1, wire, habits, untilMs: Math.max(2500, frozen[1] + 1100) }], random);
    const judged = fates(show).filter(({ endMs }) => endMs > 500 && (endMs < frozen[0] || endMs > frozen[1]));
    const share = (isSo) => judged.filter(isSo).length / judged.length;
    const isTooFast = Math.max(habits.rate, habits.laterRate) >= 60 || habits.pacing === 'clumps';
    const torn = tornTicks(show, settlingMs(habits));
    const unexplained = torn.filter((tick) => !joinsTwoFrames(show, habits, tick));
    joined += torn.length - unexplained.length;
    const found = {
      torn: unexplained[0],
      late: judged.find(({ delayMs }) => delayMs > 100 + TICK_MS),
      slow: !isTooFast && share(({ delayMs }) => delayMs > 12 + TICK_MS) > 0.1,
      skipping: !isTooFast && share(({ isShown }) => !isShown) > 0.1,
    };
    for (const [fault, detail] of Object.entries(found))
      if (detail) faults.push({ fault, index, wire, detail, habits });
  }
  expect(faults.map((fault) => JSON.stringify(fault))).toEqual([]);
  expect(joined, 'ticks that join two frames').toBeLessThanOrEqual(2);
});

test('200 generated desks die or terminate, and a generated backup takes the whole wall in one tick', () => {
  const faults = [];
  for (const { index, random, habits } of shows(200, 5000, [DOUBLES_ITS_RATE])) {
    const steady = { sync: index % 5 === 0 ? 'always' : 'never', loss: 0 };
    const main = { number: 1, wire: index % 2 ? 'sacn' : 'cids', priority: 150, terminates: index % 3 === 0 };
    const backup = { number: 2, wire: ['sacn', 'artnet', 'cids'][index % 3], untilMs: 6000 };
    const desks = [
      { ...main, habits: { ...habits, ...steady }, untilMs: 1300 + random() * 1500 },
      { ...backup, habits: { ...randomHabits(random, habits.size), ...steady } },
    ];
    const show = playShow(desks, random);
    const shown = show.ticks.filter(({ atMs }) => atMs > 1100).map(({ picture }) => picture[0]);
    const [torn] = tornTicks(show, 1100);
    if (torn || !/^1+2+$/.test(shown.join(''))) faults.push(JSON.stringify({ index, torn, desks }));
  }
  expect(faults).toEqual([]);
});
