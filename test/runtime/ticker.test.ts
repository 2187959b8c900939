import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Ticker } from '../../src/runtime/ticker.js';
import { BLUE, RED, solid, stage } from '../support/stage.js';
import { PLAIN_PANEL } from '../support/walls.js';

const TICK_MS = 1000 / 60;
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A stage whose ticks come from the bridge's own timers. */
function ticking(keys) {
  const rig = stage(keys);
  const ticker = new Ticker(rig.engine, {
    read: () => performance.now(),
    beforeTick() {},
    isBusy: () => false,
    needsResets: () => true,
  });
  const { receive } = rig;
  rig.receive = (...packet) => {
    receive(...packet);
    ticker.afterPacket(rig.now);
    return rig;
  };
  rig.wait = (ms) => {
    vi.advanceTimersByTime(ms);
    rig.now = performance.now();
    return rig;
  };
  rig.now = performance.now();
  ticker.start();
  return rig;
}

test('an idle bridge sleeps, and still shows the first frame within a tick, under its own number', () => {
  const rig = ticking().wait(10_000);
  expect(rig.ticks.length).toBeLessThan(40);
  expect(rig.wait(125).sacnWall(RED).wait(17).ticks.at(-1)).toMatchObject({
    look: '255,0,0',
    tick: Math.ceil(10_125 / TICK_MS),
  });
  expect(rig.engine.missedTicks).toBe(0);
});

test("a steady console's frames are shown as they complete, each in a tick of its own", () => {
  const rig = ticking().repeat(230, 23, () => undefined);
  rig.repeat(2300, 23, (frame) => {
    rig.sacnWall([frame]);
    if (frame > 2) expect(rig.ticks.at(-1)).toMatchObject({ look: `${frame},${frame},${frame}`, at: rig.now });
  });
  expect(new Set(rig.ticks.map(({ tick }) => tick)).size).toBe(rig.ticks.length);
  expect(rig.ticks.at(-1).tick).toBeLessThanOrEqual(Math.ceil(rig.now / TICK_MS));
});

test('a universe that stops delays the others by one tick at most', () => {
  const rig = ticking();
  rig.repeat(1000, 23, () => rig.sacnWall(BLUE));
  const sent = [];
  rig.repeat(460, 23, (frame) => rig.sacn(1, solid([frame + 1])) && sent.push(rig.now)).wait(40);
  const delays = sent.map(
    (at, frame) => rig.ticks.find(({ look }) => look.endsWith(`${frame + 1},${frame + 1},${frame + 1}`)).at - at,
  );
  expect(Math.max(...delays)).toBeLessThanOrEqual(2 * TICK_MS);
});

test('a held look keeps its resets on time and its losses punctual', () => {
  const rig = ticking({
    panel: { ...PLAIN_PANEL, reset: { every: '1s', off: '2ms', full: '2ms' } },
    input: { onLoss: 'blank' },
  });
  const resets = [];
  const { push } = rig.ticks;
  rig.ticks.push = (tick) => {
    if (rig.engine.state().resets.includes(2)) resets.push(tick.tick);
    return push.call(rig.ticks, tick);
  };
  rig.artnetWall(RED).wait(11_000);
  expect(resets.slice(1, 9).map((tick, n) => tick - resets[n])).toEqual(Array(8).fill(60));
  expect(rig.ticks.find(({ look }) => look === '0,0,0').at - 10_000).toBeLessThanOrEqual(TICK_MS + 1);
});

test.each([23, 33])(
  "a steady console's last frame waits 100 ms for the rest, and no longer (every %i ms)",
  (everyMs) => {
    const rig = ticking().repeat(1000, everyMs, () => undefined);
    rig.repeat(1000, everyMs, () => rig.sacnWall(BLUE));
    expect([rig.sacn(1, solid(RED)).wait(99).look, rig.wait(2).look]).toEqual(['0,0,255', '0,0,255 + 255,0,0']);
  },
);
