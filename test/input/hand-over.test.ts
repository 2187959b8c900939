import { describe, expect, test } from 'vitest';
import { BLUE, ddp, GREEN, RED, solid, stage } from '../support/stage.js';

const WALL = { grid: { columns: 6, rows: 2 } };
const [MAIN, BACKUP, TERMINATE] = [{ priority: 150 }, { source: 20 }, { options: 0x40 }];
const PRIORITIES = { startCode: 0xdd };
const LOWEST = { source: 30, priority: 10 };

/** Calls each of `sends` for every universe once a second, the universes 150 ms apart. */
const keepAlive = (rig, seconds, ...sends) =>
  rig.repeat(seconds * 1000, 50, (step) => {
    const universe = (step % 20) / 3 + 1;
    if (Number.isInteger(universe) && universe <= 6) for (const send of sends) send(universe);
  });

describe.each([
  ['sACN', (rig, universe, fields) => rig.sacn(universe, solid(RED), { ...MAIN, ...fields })],
  ['CIDs', (rig, universe, fields) => rig.sacn(universe, solid(RED), { ...MAIN, source: universe, ...fields })],
  ['Art-Net', (rig, universe) => rig.artnet(universe - 1, solid(RED))],
  ['DDP', (rig, universe) => rig.receive('ddp', ddp((universe - 1) * 384, solid(RED), true))],
])('a desk on staggered keep-alives (%s)', (name, send) => {
  function holding(input = {}) {
    const rig = stage({ ...WALL, input: { ddp: true, ...input } });
    const main = (universe) => send(rig, universe);
    const backup = (universe) => rig.sacn(universe, solid(BLUE), { ...BACKUP, priority: 50 });
    keepAlive(rig, 1, main).ticks.length = 0;
    return { rig, main, backup };
  }

  test('dies, and a backup on keep-alives arrives in one tick', () => {
    const { rig, main, backup } = holding();
    expect(keepAlive(keepAlive(rig, 3, main, backup), 12, backup).looks).toEqual(['255,0,0', '0,0,255']);
  });

  test('dies, and the wall is blanked in one tick', () => {
    const { rig, main } = holding({ onLoss: 'blank' });
    expect(keepAlive(rig, 2, main).wait(12_000).looks).toEqual(['255,0,0', '0,0,0']);
  });

  test('is away for just under its time-out, and nothing changes', () => {
    const { rig, main, backup } = holding();
    keepAlive(keepAlive(rig, 2, main, backup), name === 'Art-Net' ? 9 : 2, backup);
    expect(keepAlive(rig, 4, (universe) => main(7 - universe), backup).looks).toEqual(['255,0,0']);
  });

  test('drops half of its universes, and they go together', () => {
    const { rig, main, backup } = holding();
    keepAlive(keepAlive(rig, 2, main, backup), 12, (universe) => universe > 3 || main(universe), backup);
    expect(rig.looks).toEqual(['255,0,0', '0,0,255 + 255,0,0']);
    expect(rig.levels.filter((level, at) => at % 3 === 2 && level > 0)).toHaveLength(3 * 128);
  });

  if (name === 'sACN' || name === 'CIDs')
    test('terminates one universe at a time, and hands over in one tick', () => {
      const { rig, main, backup } = holding();
      keepAlive(keepAlive(rig, 2, main, backup), 0.8, (universe) => send(rig, universe, TERMINATE), backup);
      expect(rig.looks).toEqual(['255,0,0', '0,0,255']);
    });

  test('takes the wall from another in one tick', () => {
    const rig = stage({ ...WALL, input: { ddp: true } });
    const backup = () => rig.sacnWall(BLUE, { ...BACKUP, priority: 50 });
    keepAlive(backup().wait(100), 2, (universe) => send(rig, universe), backup);
    expect(rig.looks).toEqual(['0,0,255', '255,0,0']);
  });
});

test('one universe that is terminated goes to the backup, while its desk keeps the rest', () => {
  const rig = stage().sacnWall(RED, MAIN).sacnWall(BLUE, BACKUP).wait(25);
  rig.sacn(2, solid(RED), { ...MAIN, ...TERMINATE });
  rig.repeat(300, 25, () => rig.sacn(1, solid(RED), MAIN).sacnWall(BLUE, BACKUP));
  expect(rig.looks).toEqual(['255,0,0', '0,0,255 + 255,0,0']);
});

test('the last change before a terminate is the look that is held', () => {
  const rig = stage().sacnWall(RED).wait(25).sacn(2, solid(BLUE)).sacnWall(GREEN, TERMINATE);
  expect(rig.wait(50).look).toBe('0,0,255 + 255,0,0');
});

describe("a newcomer's priorities", () => {
  const onShow = () => stage(WALL).sacnWall([50]).wait(100);

  test.each([11, 60, 95])('are waited for when they come %i ms after its levels', (ms) => {
    const rig = onShow();
    rig.repeat(ms, ms / 3, () => rig.sacnWall([200], BACKUP));
    rig.sacnWall([0], { ...BACKUP, ...PRIORITIES }).repeat(500, 25, () => rig.sacnWall([200], BACKUP));
    expect(rig.looks).toEqual(['50,50,50']);
  });

  test('end the wait when they come, and 100 ms ends it when they do not', () => {
    const rig = onShow().sacnWall([200], BACKUP).wait(11);
    expect(rig.sacnWall([150], { ...BACKUP, ...PRIORITIES }).wait(30).look).toBe('200,200,200');
    const plain = onShow().sacnWall([200], BACKUP);
    expect([plain.wait(99).look, plain.wait(18).look]).toEqual(['50,50,50', '200,200,200']);
  });

  test('are not waited for where nothing is on show, or once that has gone', () => {
    expect(stage(WALL).sacnWall([200]).wait(17).look).toBe('200,200,200');
    const rig = stage({ input: { onLoss: 'blank' } })
      .sacnWall([50])
      .wait(100);
    expect(rig.sacnWall([200], BACKUP).sacnWall([50], TERMINATE).wait(17).looks).toEqual(['50,50,50', '200,200,200']);
  });
});

test('priorities that change after each universe of a frame change the wall once', () => {
  const rig = stage(WALL);
  for (let frame = 0; frame < 40; frame++) {
    for (const universe of rig.sacnWall(BLUE, BACKUP).wall.universes) {
      rig.sacn(universe, solid(RED)).wait(1);
      rig.sacn(universe, solid([frame % 2 ? 0 : 150]), PRIORITIES).wait(1);
    }
    rig.wait(31);
  }
  expect(new Set(rig.looks.slice(3))).toEqual(new Set(['255,0,0', '0,0,255']));
});

test('priorities on staggered keep-alives lapse together, and never before their desk', () => {
  const rig = stage(WALL);
  const [main, backup] = [
    (universe) => rig.sacn(universe, solid(RED)),
    () => rig.sacnWall(BLUE, { ...BACKUP, priority: 120 }),
  ];
  keepAlive(rig, 3, (universe) => rig.sacn(universe, solid([150]), PRIORITIES), main, backup).ticks.length = 0;
  expect(keepAlive(rig, 4, main, backup).looks).toEqual(['255,0,0', '0,0,255']);
});

test.each([
  ['hold', '9,9,9'],
  ['blank', '9,0,9'],
])('a channel that is given up, and that nobody claims, follows onLoss: %s', (onLoss, look) => {
  const rig = stage({ input: { onLoss } }).sacnWall([9]).wait(25);
  expect(rig.sacnWall([100, 0, 100], PRIORITIES).sacnWall([9, 200, 9]).wait(25).look).toBe(look);
});

describe('a short universe at a higher priority', () => {
  const firstUniverse = (rig) => [rig.levels[0], rig.levels[191], rig.levels[192], rig.levels[383]];

  test.each([
    ['sACN', (rig) => rig.sacn(1, solid([200], 192), MAIN)],
    ['Art-Net', (rig) => rig.artnet(0, solid([200], 192))],
    ['DDP', (rig) => rig.receive('ddp', ddp(0, solid([200], 192), true))],
  ])('leaves the rest to the lower source (%s)', (_, send) => {
    const rig = stage({ input: { ddp: true } });
    rig.repeat(1000, 25, (frame) => send(rig).sacnWall([frame], { ...BACKUP, priority: 50 }));
    expect([firstUniverse(rig), rig.warnings]).toEqual([[200, 200, 39, 39], []]);
  });

  test('leaves what comes before its first DDP byte too', () => {
    const rig = stage({ input: { ddp: true } });
    rig.repeat(500, 25, () => rig.receive('ddp', ddp(192, solid([200], 192), true)).sacnWall([7], { priority: 50 }));
    expect(firstUniverse(rig)).toEqual([7, 7, 200, 200]);
  });

  test('gives up a tail that it has stopped sending, but only to another source', () => {
    const rig = stage({ input: { onLoss: 'blank' } }).sacnWall([100], MAIN);
    const short = () => rig.sacn(1, solid([200], 192), MAIN).sacn(2, solid([200]), MAIN);
    expect(firstUniverse(rig.repeat(3000, 25, short))).toEqual([200, 200, 100, 100]);
    expect(firstUniverse(rig.repeat(500, 25, () => short().sacnWall([7], BACKUP)))).toEqual([200, 200, 7, 7]);
  });

  test("that holds all the wall's channels is the only one on show", () => {
    const rig = stage();
    rig.repeat(200, 25, () => rig.sacn(1, solid(RED), MAIN).sacn(1, solid(BLUE, 512), BACKUP));
    expect(rig.engine.receiver.universeStatuses(rig.now)[0].winners).toHaveLength(1);
  });
});

describe('packets without levels on the same sequence', () => {
  const lost = (rig) => rig.engine.receiver.universeStatuses(rig.now)[0].lost;

  test.each([PRIORITIES, { startCode: 0x17 }, { options: 0x80 }])('are not counted as lost (%j)', (fields) => {
    const rig = stage();
    rig.repeat(3000, 25, () => {
      rig.sacn(1, solid(RED));
      for (let count = 0; count < 4; count++) rig.sacn(1, solid([100]), fields);
    });
    expect([lost(rig), rig.drops.outOfOrder]).toEqual([0, 0]);
  });

  test('do not hide a loss, nor do priorities with a counter of their own', () => {
    const rig = stage();
    for (const [sequence, fields] of [[1], [2, PRIORITIES], [4], [77, PRIORITIES], [6]])
      rig.sacn(1, solid([100]), { sequence, ...fields }).wait(25);
    expect(lost(rig)).toBe(2);
  });
});

test('a backup whose sync has just stopped is not passed over for a lower desk', () => {
  const rig = stage(WALL);
  const backups = () => rig.sacnWall(GREEN, { ...BACKUP, syncAddress: 9, options: 0x20 }).sacnWall(BLUE, LOWEST);
  rig.repeat(1000, 25, () => rig.sacnWall(RED, MAIN) && backups().sacnSync(9, BACKUP.source));
  rig.repeat(900, 25, () => backups().sacnSync(9, BACKUP.source));
  expect(rig.repeat(4000, 25, backups).looks).toEqual(['255,0,0', '0,255,0']);
});

test("a desk's late sync does not bring back what it was holding for universes that it has given up", () => {
  const rig = stage(WALL);
  const synced = { ...MAIN, syncAddress: 9 };
  const backup = () => rig.sacnWall(BLUE, BACKUP);
  rig.repeat(500, 25, () => rig.sacnWall(RED, synced).sacnSync(9) && backup());
  rig.sacnWall(RED, synced);
  rig.repeat(6000, 25, () => [1, 2, 3].map((universe) => rig.sacn(universe, solid(RED), synced)) && backup());
  expect(rig.sacnSync(9).wait(50).looks).toEqual(['255,0,0', '0,0,255 + 255,0,0']);
});
