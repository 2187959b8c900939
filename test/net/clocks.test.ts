import { describe, expect, test } from 'vitest';
import { ArrivalClock } from '../../src/net/batched/arrival-clock.js';
import { ReadCoalescer } from '../../src/net/batched/read-coalescer.js';
import { BEAT_MS, RecorderClock } from '../../src/runtime/recorder-clock.js';

describe('arrival times', () => {
  const clocks = () => {
    const time = { nowMs: 100, offsetMs: 1e12, wallMs: () => time.nowMs + time.offsetMs };
    return [time, new ArrivalClock(time.wallMs, () => time.nowMs)];
  };

  test.each([0, 3_600_000, -3_600_000])('are true on both sides of a step of the wall clock by %i ms', (stepMs) => {
    const [time, clock] = clocks();
    time.nowMs = 110;
    const before = time.wallMs();
    time.offsetMs += stepMs;
    time.nowMs = 120;
    const after = time.wallMs();
    time.nowMs = 3000;
    clock.startReading();
    expect([clock.timeOf(before), clock.timeOf(after), clock.readUntilMs]).toEqual([110, 120, 3000]);
  });

  test('never go back, or lie in the future', () => {
    const [time, clock] = clocks();
    time.nowMs = 200;
    clock.startReading();
    time.nowMs = 300;
    clock.startReading();
    expect([150, 250, 240, 9000].map((atMs) => clock.timeOf(time.offsetMs + atMs))).toEqual([200, 250, 250, 300]);
  });
});

describe('waiting for a burst to gather', () => {
  const burst = (coalescer, fromMs, packets) => {
    for (let packet = 0; packet < packets; packet++) coalescer.notePacket(fromMs + packet / 128);
    return coalescer.delayMs(fromMs + (packets - 1) / 128);
  };

  test('lasts as long as the rest took last time, and never holds a complete frame', () => {
    const coalescer = new ReadCoalescer();
    burst(coalescer, 0, 64);
    expect(burst(coalescer, 20, 64)).toBe(0);
    expect(burst(coalescer, 40, 32)).toBe(0.25);
  });

  test('is left out for a small wall, and is at most a millisecond for a large one', () => {
    const [small, large] = [new ReadCoalescer(), new ReadCoalescer()];
    expect([burst(small, 0, 6), burst(small, 20, 2)]).toEqual([0, 0]);
    burst(large, 0, 1024);
    expect(burst(large, 20, 2)).toBe(1);
  });
});

describe("a recording's clock", () => {
  /** Frames come every 25 ms, but none is timed from 1 s to 4 s. */
  const record = (isHeldUp) => {
    const clock = new RecorderClock(0);
    const times = [];
    for (let nowMs = 0; nowMs <= 5000; nowMs += 25) {
      const isInGap = nowMs > 1000 && nowMs < 4000;
      if (nowMs % BEAT_MS === 0 && !(isInGap && isHeldUp)) clock.beat(nowMs);
      if (!isInGap) times.push(clock.timeOf(nowMs));
    }
    return { longestGapMs: Math.max(...times.slice(1).map((atMs, index) => atMs - times[index])), endMs: times.at(-1) };
  };

  test("keeps a desk's own silence, but not the bridge's stall, and keeps the show's length", () => {
    expect(record(false)).toEqual({ longestGapMs: 3000, endMs: 5000 });
    expect(record(true)).toEqual({ longestGapMs: 525, endMs: 5000 });
  });
});
