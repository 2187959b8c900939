import { describe, expect, test } from 'vitest';
import { BLUE, ddp, GREEN, RED, solid, stage } from '../support/stage.js';
import { makeWall } from '../support/walls.js';

const [MAIN, BACKUP] = [{ from: '10.0.0.5' }, { from: '10.0.0.6' }];
const [SHOWS_RED, SHOWS_BLUE] = ['255,0,0', '0,0,255'];

describe('input.priorities', () => {
  test('an Art-Net backup is not merged with its main, and takes over in one tick', () => {
    const rig = stage({ input: { priorities: { '10.0.0.5': 150 } } });
    rig.repeat(1000, 25, () => rig.artnetWall(RED, MAIN).artnetWall(BLUE, BACKUP));
    expect(rig.engine.receiver.sourceStatuses(rig.now)).toMatchObject([
      { priority: 150, active: true },
      { priority: 100, active: false },
    ]);
    expect(rig.repeat(11_000, 25, () => rig.artnetWall(BLUE, BACKUP)).looks).toEqual([SHOWS_RED, SHOWS_BLUE]);
  });

  test('ArtSync counts while a ranked backup sends too', () => {
    const rig = stage({ input: { priorities: { '10.0.0.6': 50 } } });
    rig.repeat(500, 25, () => rig.artnetWall(RED, MAIN).artSync(MAIN.from).artnetWall(BLUE, BACKUP));
    expect(rig.artnetWall(GREEN, MAIN).wait(100).look).toBe(SHOWS_RED);
    expect(rig.artSync(MAIN.from).wait(20).look).toBe('0,255,0');
  });

  test.each([
    [{ ddp: 101 }, '0,255,0'],
    [{ artnet: 101 }, SHOWS_RED],
    [{ sacn: 101 }, SHOWS_BLUE],
    [{ artnet: 150, '10.0.0.5': 0, ddp: 1 }, SHOWS_BLUE],
    [{ '10.0.0.2': 0, ddp: 1 }, SHOWS_RED],
  ])('%j shows %s', (priorities, look) => {
    const rig = stage({ input: { ddp: true, priorities } });
    const pixels = ddp(0, solid(GREEN, 768), true);
    rig.repeat(1000, 25, () => rig.artnetWall(RED, MAIN).sacnWall(BLUE).receive('ddp', pixels, '10.0.0.7'));
    expect(rig.look).toBe(look);
  });

  test('a reload ranks the desks that are sending, and another takes the rank away', () => {
    const rig = stage();
    const play = () => rig.repeat(200, 25, () => rig.artnetWall(RED, MAIN).sacnWall(BLUE)).look;
    const looks = [{ sacn: 99 }, { artnet: 0 }, {}].map((priorities) => {
      play();
      rig.engine.reload(makeWall({ input: { priorities } }));
      return play();
    });
    expect(looks).toEqual([SHOWS_RED, SHOWS_BLUE, '255,0,255']);
  });

  test('a protocol is read in any spelling, and anything else is named', () => {
    expect(makeWall({ input: { priorities: { 'Art-Net': '50', sACN: 7 } } }).input.priorities).toEqual({
      artnet: 50,
      sacn: 7,
    });
    const refusal = (priorities) => () => makeWall({ input: { priorities } });
    expect(refusal({ '10.0.0.256': 5 })).toThrow(/10\.0\.0\.256.* a console's address/);
    expect(refusal({ artnet: 201 })).toThrow(
      /input.priorities.artnet is 201, but must be a whole number from 0 to 200/,
    );
    expect(refusal([150])).toThrow(/such as { artnet: 50/);
  });
});

describe('input.timeout', () => {
  const takeOverMs = (rig) => {
    rig.repeat(1000, 25, () => rig.artnetWall(RED).sacnWall(BLUE, { priority: 50 }));
    rig.repeat(32_000, 25, () => rig.sacnWall(BLUE, { priority: 50 }));
    expect(rig.looks).toEqual([SHOWS_RED, SHOWS_BLUE]);
    return rig.ticks.find(({ look }) => look === SHOWS_BLUE).at - 975;
  };

  test.each([
    ['1s', 1000],
    [{ artnet: '1.5s' }, 1500],
    [{ sacn: '1s' }, 10_000],
    ['30s', 30_000],
  ])('with %j, the backup of an Art-Net desk is shown after %i ms', (timeout, ms) => {
    expect(takeOverMs(stage({ input: { timeout } }))).toBeCloseTo(ms, -2);
  });

  test('a reload shortens the wait for a desk that is already silent', () => {
    const rig = stage({ input: { timeout: '60s', onLoss: 'blank' } })
      .artnetWall(RED)
      .wait(3000);
    rig.engine.reload(makeWall({ input: { timeout: '2s', onLoss: 'blank' } }));
    expect(rig.wait(40).looks).toEqual([SHOWS_RED, '0,0,0']);
  });

  test('a short one takes neither a still universe nor per-address priorities from a desk that is sending', () => {
    const rig = stage({ input: { timeout: '1s', onLoss: 'blank' } });
    rig.repeat(8000, 25, (frame) => {
      if (frame % 60 === 0) rig.sacnWall([200], { startCode: 0xdd, priority: 1 }).sacn(2, solid(RED), { priority: 1 });
      rig.sacn(1, solid(RED), { priority: 1 }).artnetWall(BLUE);
    });
    expect(new Set(rig.ticks.filter(({ at }) => at > 400).map(({ look }) => look))).toEqual(new Set([SHOWS_RED]));
  });

  test('one that is too short is refused, with the range', () => {
    for (const timeout of ['200ms', 3, { artnet: '200ms' }])
      expect(() => makeWall({ input: { timeout } })).toThrow(/input.timeout.* must be a duration from 1s to 600s/);
  });
});

test('a per-address priority above 200 counts as 200', () => {
  const rig = stage();
  const send = () =>
    rig.sacnWall([255], { startCode: 0xdd }).sacnWall(RED).sacnWall(BLUE, { source: 2, priority: 200 });
  expect(rig.repeat(1000, 25, send).look).toBe('255,0,255');
});
