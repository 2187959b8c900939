import { describe, expect, test } from 'vitest';
import { BLUE, ddp, GREEN, RED, seeded, shuffled, solid, stage } from '../support/stage.js';

const SIXTEEN = { grid: { columns: 8, rows: 4 } };
const torn = (rig) => rig.looks.filter((look) => look.includes('+'));

describe('without sync', () => {
  test.each([
    ['one source', 22.7, 0.1, () => 1],
    ['a source for each universe', 22.7, 0.1, (universe) => universe],
    ['a long burst', 40, 1.9, () => 1],
    ['a console faster than the ticks', 7, 0.1, () => 1],
    ['frames that follow with no gap', 0, 1.4, () => 1],
  ])('a burst is shown in one tick: %s', (_, restMs, gapMs, sourceOf) => {
    const rig = stage(SIXTEEN);
    const random = seeded(3);
    for (let frame = 0; frame < 150; frame++) {
      for (const universe of shuffled([...rig.wall.universes], random))
        rig.sacn(universe, solid([frame]), { source: sourceOf(universe) }).wait(gapMs);
      rig.wait(restMs);
    }
    expect(torn(rig)).toEqual([]);
    expect(rig.wait(40).look).toBe('149,149,149');
  });

  test('a sender that stalls within a frame is waited for', () => {
    const rig = stage(SIXTEEN);
    rig.repeat(2000, 16, (frame) => {
      for (const universe of rig.wall.universes)
        rig.sacn(universe, solid([frame])).wait(universe === 5 && frame > 2 ? 7 : 0.05);
    });
    expect(torn(rig)).toEqual([]);
  });

  test.each(['sacn', 'artnet'])('one lost packet spoils one frame, not those after it (%s)', (protocol) => {
    const rig = stage(SIXTEEN);
    rig.repeat(1000, 10, (frame) => {
      for (const universe of rig.wall.universes) {
        const sequence = protocol === 'sacn' ? frame : 0;
        if (frame !== 50 || universe !== 1)
          rig[protocol](protocol === 'sacn' ? universe : universe - 1, solid([frame]), { sequence }).wait(0.02);
      }
    });
    expect(torn(rig).length).toBeLessThanOrEqual(1);
  });

  test('every packet arriving twice changes nothing', () => {
    const rig = stage(SIXTEEN);
    rig.repeat(1000, 21, (frame) => {
      for (const universe of rig.wall.universes)
        for (let copy = 0; copy < 2; copy++)
          rig.artnet(universe - 1, solid([frame]), { sequence: frame + 1 }).wait(0.05);
    });
    expect(rig.looks).toEqual(Array.from({ length: 48 }, (_, n) => `${n},${n},${n}`));
  });

  test('a still look under new numbers has no duplicates, however soon it comes again, and a true copy is one', () => {
    const rig = stage({ ...SIXTEEN, input: { ddp: true } });
    const send = (count) => {
      rig.sacn(1, solid([9]), { sequence: count }).artnet(1, solid([9]), { sequence: count + 1 });
      rig.receive('ddp', ddp(768, solid([9]), false).fill(1 + (count % 15), 1, 2));
    };
    expect(rig.repeat(1000, 10, send).drops.duplicate).toBe(0);
    send(100);
    send(100);
    expect(rig.drops.duplicate).toBe(3);
  });

  test('a desk that sends its priorities first, and is then never silent, is shown', () => {
    const rig = stage(SIXTEEN).sacnWall([100], { startCode: 0xdd });
    expect(rig.repeat(100, 1, () => rig.sacnWall([rig.now < 50 ? rig.now : 50])).look).toBe('50,50,50');
  });

  test('a stray extra packet does not put later frames out of step', () => {
    const rig = stage(SIXTEEN);
    rig.repeat(2000, 10, (frame) => {
      for (const universe of rig.wall.universes) rig.sacn(universe, solid([frame])).wait(0.02);
      if (frame === 100) rig.sacn(16, solid([frame]));
    });
    expect(torn(rig)).toEqual([]);
  });

  test('new per-address priorities do not count as levels in filling a frame', () => {
    const rig = stage(SIXTEEN);
    rig.repeat(1000, 23, (frame) => rig.sacnWall([100 + frame], { startCode: 0xdd }).sacnWall([frame]));
    expect([torn(rig), rig.look]).toEqual([[], '43,43,43']);
  });

  test('a tick runs early to save a frame, but ticks never outrun fps', () => {
    const rig = stage().wait(1).sacnWall(RED).wait(3).sacnWall(BLUE).wait(40);
    expect(rig.looks).toEqual(['255,0,0', '0,0,255']);
    rig.repeat(1000, 1, (frame) => rig.sacnWall([frame & 255]));
    expect(rig.ticks.length).toBeLessThanOrEqual(Math.floor((rig.now * 60) / 1000) + 2);
  });

  test('a module waits for all its universes, for up to 4 s', () => {
    const rig = stage({ patch: { layout: 'stream' } }).sacn(1, solid([9], 512));
    expect([...rig.wait(3900).engine.state().revisions]).toEqual([1, 1, 0, 0]);
    expect([...rig.wait(200).engine.state().revisions]).toEqual([1, 1, 1, 0]);
    expect(rig.levels.slice(510, 514)).toEqual([9, 9, 0, 0]);
  });
});

test.each([
  ['sampling', { sampling: '1.5s' }, (rig) => rig.sacnWall(RED)],
  ['priorities', { priorityWait: '1.5s' }, (rig) => rig.sacnWall(RED)],
  ['a first push', { ddp: true }, (rig) => rig.receive('ddp', ddp(0, solid(RED, 768), false))],
])('the end of a capture ends the wait for %s', (_, input, send) => {
  const { engine, looks, ticks } = send(stage({ input })).wait(100);
  engine.advance(engine.dueMs, true);
  expect([looks, ticks.at(-1).look]).toEqual([[], '255,0,0']);
});

describe('ArtSync', () => {
  test('holds a frame however slowly it comes, and lets go after 4 s without one', () => {
    const rig = stage().artnetWall(RED).artSync().wait(20);
    rig.artnet(0, solid(BLUE)).wait(500).artnet(1, solid(BLUE)).wait(500);
    expect(rig.looks).toEqual(['255,0,0']);
    expect(rig.artSync().wait(20).look).toBe('0,0,255');
    expect([rig.artnetWall(GREEN).wait(3900).look, rig.wait(100).look]).toEqual(['0,0,255', '0,255,0']);
    expect(rig.artnetWall(RED).wait(20).look).toBe('255,0,0');
  });

  test('is ignored from another address, and not disturbed by data for other universes', () => {
    const rig = stage().artnetWall(RED).artSync().wait(20).artnetWall(BLUE);
    expect(rig.artSync('10.0.0.7').wait(40).look).toBe('255,0,0');
    expect(rig.artnet(40, solid(RED), { from: '10.0.0.7' }).artSync().wait(20).look).toBe('0,0,255');
  });

  test('is ignored while two addresses merge', () => {
    const rig = stage().artnetWall(RED).artSync().artnetWall(BLUE, { from: '10.0.0.7' }).artSync();
    expect(rig.artnetWall(GREEN).wait(40).look).toBe('0,255,255');
  });
});

describe('E1.31 sync', () => {
  const synced = (options) => stage().sacnWall(RED, { syncAddress: 9, options }).sacnSync(9).wait(20);

  test('with the force bit, data runs free 2.5 s after sync stops', () => {
    const rig = synced(0x20);
    const send = () => rig.sacnWall(BLUE, { syncAddress: 9, options: 0x20 });
    expect([rig.repeat(2400, 100, send).look, rig.repeat(200, 100, send).look]).toEqual(['255,0,0', '0,0,255']);
  });

  test('without it, the picture is held as the console asks, and the bridge says why', () => {
    const rig = synced(0);
    expect(rig.repeat(6000, 100, () => rig.sacnWall(BLUE, { syncAddress: 9 })).look).toBe('255,0,0');
    expect(rig.warnings).toMatchObject([{ code: 'sync-frozen' }]);
    expect(rig.sacnSync(9).wait(20).look).toBe('0,0,255');
  });

  test("another address, or a backup's sync, does not cut the main desk's frame", () => {
    const rig = synced(0).sacn(1, solid(BLUE), { syncAddress: 9 }).sacnSync(10);
    rig.sacnWall(GREEN, { source: 2, priority: 1, syncAddress: 9 }).sacnSync(9, 2).wait(100);
    rig.sacn(2, solid(BLUE), { syncAddress: 9 }).sacnSync(9).wait(20);
    expect(rig.looks).toEqual(['255,0,0', '0,0,255']);
  });

  test('new per-address priorities do not let levels past the sync', () => {
    const rig = synced(0).sacn(1, solid([120]), { syncAddress: 9, startCode: 0xdd });
    rig.sacnWall(BLUE, { syncAddress: 9 }).wait(100);
    expect(rig.sacnSync(9).wait(20).looks).toEqual(['255,0,0', '0,0,255']);
  });

  test('a separate sync source works for a desk that sends none', () => {
    const rig = stage().sacnWall(RED, { syncAddress: 9 }).sacnSync(9, 7).wait(20);
    expect(rig.sacnWall(BLUE, { syncAddress: 9 }).wait(100).look).toBe('255,0,0');
    expect(rig.sacnSync(9, 7).wait(20).look).toBe('0,0,255');
  });
});

describe('DDP', () => {
  const ramp = Array.from({ length: 768 }, (_, at) => at % 251);

  test('fills the pixels in patch order, with no gaps for universes, and waits for push', () => {
    const rig = stage({ input: { ddp: true } }).receive('ddp', ddp(0, ramp.slice(0, 500), false));
    expect(rig.wait(100).look).toBe('unsent');
    expect(rig.receive('ddp', ddp(500, ramp.slice(500), true)).wait(20).levels).toEqual(ramp);
    expect(
      rig
        .wait(2000)
        .receive('ddp', ddp(0, solid(RED, 768), false))
        .wait(100).levels,
    ).toEqual(ramp);
    expect(rig.receive('ddp', ddp(0, [], true)).wait(20).look).toBe('255,0,0');
  });

  test('in the raster layout, is the picture row by row', () => {
    const rig = stage({ input: { ddp: true }, patch: { layout: 'raster' } })
      .receive('ddp', ddp(0, ramp, true))
      .wait(20);
    expect(rig.levels.slice(192, 195)).toEqual(ramp.slice(24, 27));
    expect(rig.levels.slice(-3)).toEqual(ramp.slice(-3));
  });

  test('a sender that never pushes is shown in whole frames after a second', () => {
    const rig = stage({ input: { ddp: true } });
    rig.repeat(2000, 25, (n) =>
      rig
        .receive('ddp', ddp(0, solid([n], 300), false))
        .wait(0.1)
        .receive('ddp', ddp(300, solid([n], 468), false)),
    );
    expect([torn(rig), rig.look]).toEqual([[], '79,79,79']);
  });

  test('in CMY, pixels that it has skipped are dark', () => {
    const rig = stage({ input: { ddp: true }, patch: { mode: 'cmy' } });
    rig.receive('ddp', ddp(0, [255, 255, 255], true)).receive('ddp', ddp(30, [255, 255, 255], true));
    expect(rig.wait(40).look).toBe('0,0,0 + unsent');
  });

  test('data past the end is counted, and spills nowhere', () => {
    const rig = stage({ input: { ddp: true } })
      .receive('ddp', ddp(0xffff_fff0, solid(RED), true))
      .wait(20);
    expect([rig.look, rig.drops.unpatched]).toEqual(['unsent', 1]);
  });
});
