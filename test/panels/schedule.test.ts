import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadPanel } from '../../src/index.js';
import { panelPicture } from '../../src/panels/picture.js';
import { UpdateSchedule } from '../../src/panels/schedule.js';

const PANEL = { ...loadPanel('waveshare-7in5-v2'), width: 3, height: 1 };
const DAY_MS = 86_400_000;
const pictureOf = (levels, panel = PANEL) => panelPicture(panel, Uint8Array.from(levels));

/** Plays `[atMs, levels or 'fault']` on a model clock, and gives the updates. Each takes no time. */
function play(events, untilMs, panel = PANEL) {
  const schedule = new UpdateSchedule(panel.restMs);
  const updates = [];
  let nowMs = 0;
  for (const [atMs, what] of [...events, [untilMs]]) {
    for (let dueMs; (dueMs = Math.max(nowMs, schedule.dueMs(updates.at(-1)?.atMs ?? -Infinity))) < atMs;) {
      const { picture, before } = schedule.take((nowMs = dueMs));
      updates.push({ atMs: dueMs, levels: [...picture.levels], before: before && [...before.levels] });
    }
    nowMs = atMs;
    if (what === 'fault') schedule.forgetShown();
    else if (what) schedule.offer(pictureOf(what, panel), atMs);
  }
  return updates;
}

test("whatever a desk does, the makers' rules hold, and the newest picture is the one shown", () => {
  const levels = fc.array(fc.integer({ min: 0, max: 1 }), { minLength: 3, maxLength: 3 });
  const gap = fc.constantFrom(20, 1000, 100_000, 200_000, 200_000, 200_000, DAY_MS / 2);
  const step = fc.tuple(
    gap,
    fc.oneof({ arbitrary: levels, weight: 15 }, { arbitrary: fc.constant('fault'), weight: 1 }),
  );
  fc.assert(
    fc.property(levels, fc.array(step, { maxLength: 40, size: 'max' }), (first, steps) => {
      let atMs = 0;
      const events = [[0, first], ...steps.map(([gapMs, what]) => [(atMs += gapMs), what])];
      const updates = play(events, atMs + 3 * DAY_MS);
      const newestAt = (ms) => events.findLast(([eventMs, what]) => eventMs <= ms && what !== 'fault')[1];
      expect(updates.map(({ before }) => (before ? 'p' : 'F')).join('')).toMatch(/^(Fp{0,5})+FF$/);
      for (const [index, update] of updates.entries()) {
        const last = updates[index - 1];
        expect(update.levels).toEqual(newestAt(update.atMs));
        if (!last) continue;
        expect(update.atMs - last.atMs).toBeGreaterThanOrEqual(180_000);
        const lastFull = updates.slice(0, index).findLast(({ before }) => !before);
        expect(update.atMs - lastFull.atMs).toBeLessThanOrEqual(DAY_MS + 183_000);
        const hadFault = events.some(([ms, what]) => what === 'fault' && ms > last.atMs && ms <= update.atMs);
        if (update.before) expect([update.before, hadFault]).toEqual([last.levels, false]);
      }
    }),
  );
});

test('five partial updates come between two full ones', () => {
  const events = Array.from({ length: 8 }, (_, step) => [step * 200_000, [step % 2, 0, 0]]);
  expect(
    play(events, 2_000_000)
      .map(({ before }) => (before ? 'p' : 'F'))
      .join(''),
  ).toBe('FpppppFp');
});

test("a desk's first black frame is passed over, and so is a change that is taken back during the rest", () => {
  const events = [
    [0, [0, 0, 0]],
    [20, [1, 0, 1]],
    [5000, [1, 1, 1]],
    [9000, [1, 0, 1]],
  ];
  expect(play(events, DAY_MS).map(({ levels }) => levels)).toEqual([[1, 0, 1]]);
});

test('a picture that never stops moving is still shown', () => {
  const events = Array.from({ length: 400 }, (_, step) => [step * 20, [step % 2, 0, 0]]);
  expect(play(events, 8000).map(({ atMs }) => atMs)).toEqual([3000]);
});

test('a cell with no data is white at first, and then stays as it was', () => {
  const events = [
    [0, [0, 255, 0]],
    [200_000, [255, 255, 1]],
  ];
  expect(play(events, 400_000).map(({ levels }) => levels.join(''))).toEqual(['010', '011']);
});
