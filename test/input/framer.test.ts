// Where frames end, for ordinary ways of pacing and ordering packets, on each protocol. Frames are flat, so a look with a "+" is torn.
import { describe, expect, test } from 'vitest';
import { ddp, seeded, shuffled, solid, stage } from '../support/stage.js';

const SIX = [1, 2, 3, 4, 5, 6];
const range = (count) => Array.from({ length: count }, (_, n) => n + 1);
const grey = (value) => `${value},${value},${value}`;
const torn = (rig, fromMs = 0) => rig.ticks.filter(({ at, look }) => at > fromMs && look.includes('+'));

const WIRES = {
  'Art-Net': { send: (rig, universe, slots) => rig.artnet(universe - 1, slots), sync: (rig) => rig.artSync() },
  sACN: {
    send: (rig, universe, slots) => rig.sacn(universe, slots, { syncAddress: 9, options: 0x20 }),
    sync: (rig) => rig.sacnSync(9),
  },
  'sACN with a CID for each universe': {
    send: (rig, universe, slots) => rig.sacn(universe, slots, { source: universe, syncAddress: 9, options: 0x20 }),
    sync: (rig) => rig.sacnSync(9),
  },
  DDP: {
    send: (rig, universe, slots) => rig.receive('ddp', ddp((universe - 1) * 384, slots, false)),
    sync: (rig) => rig.receive('ddp', ddp(0, [], true)),
  },
};

describe.each(Object.entries(WIRES))('%s', (name, wire) => {
  function desk(universes = 6) {
    const rig = stage({ grid: { columns: universes, rows: 2 }, input: { ddp: true } });
    rig.send = (universe, value) => wire.send(rig, universe, solid([value]));
    rig.frame = (value, order = SIX, gapMs = 0) => {
      for (const universe of order) rig.send(universe, value).wait(gapMs);
      return rig;
    };
    return rig;
  }
  /** A DDP sender is taken to push for its first second. */
  const settledMs = name === 'DDP' ? 1100 : 0;

  test.each([
    ['upwards', SIX],
    ['downwards', SIX.toReversed()],
  ])('a desk that is never silent, joined in mid-frame, counting %s', (_, order) => {
    const rig = desk().frame(1, order.slice(3), 4.2);
    for (let frame = 2; frame < 100; frame++) rig.frame(frame, order, 4.2);
    expect([torn(rig, 500), rig.wait(20).look]).toEqual([[], grey(99)]);
  });

  test('a desk that is never silent, in an order of its own, is framed by its longest pause', () => {
    const order = [3, 6, 1, 5, 2, 4];
    const rig = desk().frame(1, order.slice(2), 3).wait(7);
    for (let frame = 2; frame < 100; frame++) rig.frame(frame, order, 3).wait(7);
    expect([torn(rig, 500), rig.look]).toEqual([[], grey(99)]);
  });

  test('a desk that starts part-way up its numbers is framed by its silences', () => {
    const rig = desk();
    rig.repeat(1500, 15, (frame) => rig.frame(frame, [4, 5, 6, 1, 2, 3], 2.5));
    expect([torn(rig), rig.look]).toEqual([[], grey(99)]);
  });

  test('a pause in mid-frame, in any order', () => {
    const rig = desk();
    rig.repeat(2000, 19.7, (frame) => {
      const order = frame % 2 ? SIX : [2, 5, 1, 6, 4, 3];
      rig.frame(frame, order.slice(0, 3)).wait(3).frame(frame, order.slice(3));
    });
    expect([torn(rig), rig.look]).toEqual([[], grey(101)]);
  });

  test('a shuffled order does not make a fast desk seem faster, and its pause a silence', () => {
    const [rig, random] = [desk(16), seeded(5)];
    rig.repeat(1400, 6, (frame) => {
      const order = shuffled(range(16), random);
      rig.frame(frame, order.slice(0, 8)).wait(4).frame(frame, order.slice(8));
    });
    expect([torn(rig, 500), rig.wait(40).look]).toEqual([[], grey(233)]);
  });

  test.each([
    ['was plugged in in mid-frame', (rig) => rig.frame(2, SIX.slice(4)).wait(25)],
    ['lost a packet of its first frame', (rig) => rig.frame(2, [1, 2, 4, 5, 6]).wait(25)],
    ['comes in clumps', (rig) => rig.frame(3, SIX.slice(0, 4)).wait(25).frame(3, SIX.slice(4))],
  ])('the look of a desk that has gone is replaced at once by a desk that %s', (_, start) => {
    const rig = desk().sacnWall([1], { source: 50 }).wait(5000);
    start(rig).repeat(1500, 25, () => rig.frame(3));
    expect(rig.looks).toEqual([grey(1), grey(3)]);
  });

  test('a desk that has only part of the wall still replaces that part of a held look', () => {
    const rig = desk().sacnWall([1], { source: 50 }).wait(5000);
    expect(rig.frame(2, [1]).wait(settledMs + 300).look).toBe(`${grey(1)} + ${grey(2)}`);
  });

  test.each([
    [1, range(16)],
    [9, range(16)],
    [16, range(16)],
    [7, range(16).map((n) => ((n * 7 - 1) % 16) + 1)],
  ])('with no silence between frames, losing universe %i spoils only that frame', (lost, order) => {
    const rig = desk(16);
    for (let frame = 1; frame < 90; frame++) {
      for (const universe of order) (frame === 60 && universe === lost ? rig : rig.send(universe, frame)).wait(1.6);
    }
    expect([...new Set(torn(rig).map(({ look }) => look))]).toEqual([`${grey(59)} + ${grey(60)}`]);
  });

  test.each([
    [6, 0],
    [6, 3],
    [16, 0],
    [12, 5],
  ])('clumps of eight packets, on %i universes, the first %i missed', (count, missed) => {
    const rig = desk(count);
    const packets = range(90).flatMap((frame) => range(count).map((universe) => [universe, frame]));
    for (const [index, [universe, frame]] of packets.slice(missed).entries())
      rig.send(universe, frame).wait(index % 8 === 7 ? (8 * 25) / count : 0);
    expect([torn(rig, missed > 0 ? 500 : 30), rig.wait(120).look]).toEqual([[], grey(90)]);
  });

  test.each([[[6]], [[1]], [[3, 4]]])('only changes are sent, and every fourth frame has %j alone', (alone) => {
    const rig = desk();
    const had = [];
    rig.wait(4).repeat(3000, 25, (frame) => {
      const isAlone = frame % 4 === 3;
      rig.frame(frame + 1, isAlone ? alone : SIX);
      had.push(isAlone ? [grey(frame), grey(frame + 1)].sort().join(' + ') : grey(frame + 1));
    });
    expect(rig.looks.filter((look) => !had.includes(look))).toEqual([]);
    expect(rig.looks.slice(-70)).toEqual(had.slice(-70));
    const shownMs = rig.ticks.find(({ look }) => look === had[99]).at;
    expect(shownMs - 4 - 99 * 25).toBeLessThan(25);
  });

  test('a chase from universe to universe is shown step by step', () => {
    const rig = desk().frame(1).wait(25);
    rig.repeat(3000, 25, (step) => rig.send((step % 6) + 1, step + 2));
    expect(rig.looks.length).toBeGreaterThan(110 - settledMs / 25);
  });

  test('a frame that covers the wall, or all that its desk ever sends, needs no silence', () => {
    for (const order of [SIX, [1, 2, 3]]) {
      const rig = desk();
      rig.repeat(1500, 25, (frame) => rig.frame(frame, order));
      rig.wait(rig.engine.dueMs - rig.now + 14).frame(200, order);
      expect(rig.wait(3).look).toContain(grey(200));
    }
  });

  test('a desk that stalls in mid-frame is waited for, up to 100 ms', () => {
    const rig = desk();
    rig.repeat(1500, 25, (frame) => rig.frame(frame));
    rig.frame(100, [1, 2]).wait(95).frame(100, [3, 4, 5, 6]).wait(25);
    expect([torn(rig), rig.look]).toEqual([[], grey(100)]);
    expect(rig.frame(101, [1, 2]).wait(120).look).toBe(`${grey(100)} + ${grey(101)}`);
  });

  /** A settled desk, `ms` before a tick. */
  function beforeTick(ms) {
    const rig = desk();
    rig.repeat(1500, 25, (frame) => rig.frame(frame));
    return rig.wait(rig.engine.dueMs + 50 - rig.now - ms);
  }

  test('a stall whose next packet is lost still shows one frame, not two halves', () => {
    const rig = beforeTick(32).frame(100, [1, 2]).wait(30).frame(100, [4, 5], 2);
    expect(rig.look).toBe(grey(59));
    expect(rig.frame(100, [6]).wait(40).look).toBe(`${grey(100)} + ${grey(59)}`);
  });

  test('two packets that change places do not end a frame', () => {
    const rig = beforeTick(4.5).frame(100, [1, 2, 4, 3, 5, 6], 1).wait(25);
    expect([torn(rig), rig.look]).toEqual([[], grey(100)]);
  });

  test('a desk with no silence, no order and only part of the wall is shown when a universe comes again', () => {
    const rig = desk();
    const random = seeded(12);
    for (let frame = 1; frame < 250; frame++) rig.frame(frame, shuffled([1, 2, 3, 4, 5], random), 1.5);
    expect(rig.look).toMatch(/24\d,/);
  });

  test('each packet sent three times changes nothing', () => {
    const rig = desk();
    rig.repeat(2000, 25, (frame) => rig.frame(frame, [...SIX, ...SIX, ...SIX].sort(), 0.3));
    expect([torn(rig), rig.look]).toEqual([[], grey(79)]);
  });

  test('under sync, a pulled cable leaves the last whole frame', () => {
    const rig = desk();
    rig.repeat(500, 25, (frame) => wire.sync(rig.frame(frame)));
    expect([torn(rig.frame(200, [1, 2, 3]).wait(12_000)), rig.look]).toEqual([[], grey(19)]);
  });

  test.each([0, 4, 8, 12, 16, 20])('sync stops while data goes on (phase %i ms)', (phase) => {
    const rig = desk();
    rig.repeat(500, 1, (frame) => frame < 20 && wire.sync(rig.frame(frame, SIX, 4)));
    rig.wait(phase).repeat(200, 1, (frame) => rig.frame(frame + 20, SIX, 4));
    expect([torn(rig, 100), rig.wait(20).look]).toEqual([[], grey(219)]);
  });
});

test.each(['sacn', 'artnet'])(
  'clumps that always hold back the same universes are told by their numbers (%s)',
  (wire) => {
    const rig = stage({ grid: { columns: 8, rows: 2 } });
    const send = (universes, frame) => {
      for (const universe of universes)
        rig[wire](wire === 'sacn' ? universe : universe - 1, solid([frame]), { sequence: frame });
    };
    rig.repeat(2000, 25, (frame) => [send([6, 7, 8], frame + 1), send([1, 2, 3, 4, 5], frame + 2)]);
    expect([torn(rig, 500), rig.look]).toEqual([[], grey(80)]);
  },
);

test("another source's sync does not start to count in mid-frame", () => {
  const rig = stage({ grid: { columns: 6, rows: 2 } });
  rig.repeat(1000, 20, (frame) => {
    for (const universe of SIX) {
      rig.sacn(universe, solid([frame]), { syncAddress: 9 }).wait(1);
      if (frame === 20 && universe === 3) rig.sacnSync(9, 7);
    }
  });
  expect([torn(rig), rig.look]).toEqual([[], grey(20)]);
});

test('time in which the bridge itself read nothing is not a silence', () => {
  const rig = stage({ grid: { columns: 6, rows: 2 } });
  const send = (universes, value) => universes.forEach((universe) => rig.sacn(universe, solid([value])));
  rig.repeat(500, 25, (frame) => send(frame % 2 ? SIX : [2, 5, 1, 6, 4, 3], frame));
  send([6, 1, 3], 100);
  rig.engine.receiver.discountBusyTime(40);
  rig.wait(40);
  send([2, 5, 4], 100);
  expect([torn(rig.wait(25)), rig.look]).toEqual([[], grey(100)]);
});

test('clumps that always hold back the end of a frame are still framed after a lost packet', () => {
  const rig = stage({ grid: { columns: 6, rows: 2 } });
  const send = (frame, universes) => {
    for (const universe of universes)
      if (frame !== 40 || universe !== 2) rig.sacn(universe, solid([frame]), { sequence: frame });
  };
  for (let frame = 1; frame < 200; frame++) {
    send(frame, [1, 2, 3, 4]);
    rig.wait(25);
    send(frame, [5, 6]);
  }
  expect([torn(rig, 1200), rig.wait(20).look]).toEqual([[], grey(199)]);
});
