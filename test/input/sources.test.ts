import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEMO_CID } from '../../src/model/senders.js';
import { BLUE, GREEN, RED, solid, stage } from '../support/stage.js';
import { makeWall } from '../support/walls.js';

describe('merging', () => {
  test('Art-Net counts as priority 100 against sACN', () => {
    const looks = [99, 100, 101].map((priority) => stage().artnetWall(RED).sacnWall(BLUE, { priority }).wait(20).look);
    expect(looks).toEqual(['255,0,0', '255,0,255', '0,0,255']);
  });

  test('LTP follows the last change, so two steady consoles do not flicker', () => {
    const rig = stage({ input: { merge: 'ltp' } });
    const both = (first) => () => rig.artnetWall(first).wait(12).sacnWall(BLUE);
    rig.repeat(500, 12, both(RED)).repeat(500, 12, both(GREEN));
    expect(rig.looks).toEqual(['255,0,0', '0,0,255', '0,255,0']);
    expect(rig.warnings).toMatchObject([{ code: 'sources-fighting' }]);
  });

  test('per-address priority takes single slots, leaves those at 0, and lapses after 2.5 s', () => {
    const rig = stage();
    const levels = () => rig.sacnWall([10], { priority: 100 }).sacnWall([5], { source: 2, priority: 50 });
    rig.repeat(1000, 25, () => levels().sacnWall([150, 0, 100], { source: 2, startCode: 0xdd }));
    expect(rig.look).toBe('5,10,10');
    expect(rig.repeat(2400, 25, levels).look).toBe('5,10,10');
    expect(rig.repeat(200, 25, levels).look).toBe('10,10,10');
  });

  test('a slot that no source claims is undriven, and priorities alone do not keep a source alive', () => {
    const rig = stage({ patch: { mode: 'cmy' }, input: { onLoss: 'blank' } });
    const priorities = () => rig.sacnWall([100, 0, 100], { startCode: 0xdd });
    expect(priorities().sacnWall([55]).wait(20).look).toBe('200,0,200');
    expect(rig.repeat(2600, 100, priorities).look).toBe('0,0,0');
  });

  test('a profile can ask to wait for priorities, or for all sources', () => {
    const waiting = stage({ input: { priorityWait: '1s' } }).sacnWall(RED);
    expect([waiting.wait(900).look, waiting.wait(200).look]).toEqual(['unsent', '255,0,0']);
    const sampling = stage({ input: { sampling: '1.5s' } });
    sampling.sacnWall(BLUE, { priority: 10 }).wait(500).sacnWall(RED, { source: 2 }).wait(1100);
    expect(sampling.looks).toEqual(['255,0,0']);
  });

  test('a full universe still takes a higher priority, and says so once', () => {
    const rig = stage();
    for (let source = 1; source <= 10_000; source++)
      rig.sacnWall(BLUE, { source, priority: 1 + (source % 90) }).wait(0.1);
    expect(rig.sacnWall(RED, { source: 20_000 }).wait(140).look).toBe('255,0,0');
    expect(rig.engine.receiver.sourceStatuses(rig.now).length).toBeLessThanOrEqual(16);
    expect(rig.notices.filter(({ event }) => event === 'too-many-sources')).toHaveLength(1);
    expect(rig.notices.length).toBeLessThan(15);
  });
});

describe('loss', () => {
  test.each([
    ['hold', ['255,0,0']],
    ['blank', ['255,0,0', '0,0,0']],
  ])("a pulled cable never shows the backup's look (onLoss: %s)", (onLoss, looks) => {
    const rig = stage({ input: { onLoss } });
    const backup = () => rig.sacnWall(BLUE, { source: 2, priority: 50 });
    rig.repeat(1000, 25, () => rig.sacnWall(RED) && backup()).repeat(900, 25, backup);
    expect(rig.wait(20_000).looks).toEqual(looks);
    expect(rig.engine.receiver.sourceStatuses(rig.now).length).toBe(0);
  });

  test('a pulled cable does not let per-address priorities lapse first', () => {
    const rig = stage();
    rig.repeat(2950, 25, (frame) => {
      if (frame % 40 === 0) rig.sacnWall([150], { startCode: 0xdd });
      rig.sacnWall(RED).sacnWall(BLUE, { source: 2, priority: 120 });
    });
    expect(rig.wait(5000).looks).toEqual(['255,0,0']);
  });

  test('a bridge that was held up reads what is waiting before it calls a source lost', () => {
    const rig = stage({ input: { onLoss: 'blank' } });
    rig.repeat(500, 25, () => rig.sacnWall(RED));
    rig.engine.advance((rig.now += 3000));
    expect(rig.repeat(500, 25, () => rig.sacnWall(RED)).looks).toEqual(['255,0,0']);
    expect(rig.wait(2500).look).toBe('0,0,0');
  });

  test('a backup that fell silent with the main is skipped for one that is alive', () => {
    const rig = stage();
    const third = () => rig.sacnWall(GREEN, { source: 3, priority: 10 });
    const second = () => third().sacnWall(BLUE, { source: 2, priority: 50 });
    rig
      .repeat(500, 25, () => rig.sacnWall(RED) && second())
      .repeat(600, 25, second)
      .repeat(5000, 25, third);
    expect(rig.looks).toEqual(['255,0,0', '0,255,0']);
  });

  test('a slow backup takes over when it is next heard', () => {
    const rig = stage().sacnWall(RED, { priority: 150 }).artnetWall(BLUE);
    expect(rig.wait(3900).look).toBe('255,0,0');
    expect(rig.artnetWall(BLUE).wait(20).look).toBe('0,0,255');
  });

  test.each([0, 3, 7, 11, 15, 16])('all universes hand over in one tick, whatever the phase (%i ms)', (phase) => {
    const rig = stage({ grid: { columns: 8, rows: 2 } }).wait(phase);
    const slowly = (colour, fields) =>
      rig.wall.universes.forEach((universe) => rig.sacn(universe, solid(colour), fields).wait(1.5));
    slowly(RED, { priority: 150 });
    expect(rig.repeat(2000, 11, () => slowly(BLUE, { source: 2 })).looks).toEqual(['255,0,0', '0,0,255']);
  });

  test('blank is level 0 even where the console has to send 255 for it', () => {
    const rig = stage({ patch: { mode: 'cmy' }, input: { onLoss: 'blank' } }).artnetWall([0]);
    expect([rig.wait(9900).look, rig.wait(200).look]).toEqual(['255,255,255', '0,0,0']);
  });
});

describe('stand-ins', () => {
  test('the demo gives way for good, with no black between', () => {
    const rig = stage({ input: { onLoss: 'blank' } });
    const demo = (n) => rig.sacnWall(GREEN, { cid: DEMO_CID, priority: 0, sequence: n });
    rig.repeat(500, 25, demo).artnet(0, solid(RED)).wait(1.9).artnet(1, solid(RED));
    expect(rig.repeat(12_000, 25, demo).looks).toEqual(['0,255,0', '255,0,0', '0,0,0']);
  });

  test("the demo's picture does not linger where the console sends nothing", () => {
    const rig = stage().sacnWall(GREEN, { cid: DEMO_CID, priority: 0 }).wait(20);
    expect(rig.artnet(0, solid(RED)).wait(40).look).toBe('0,0,0 + 255,0,0');
  });

  test("the demo's picture stays while a console's priorities are waited for", () => {
    const rig = stage({ input: { priorityWait: '1.5s' } });
    rig.repeat(2000, 25, () => rig.sacnWall(GREEN, { cid: DEMO_CID, priority: 0 }));
    expect(rig.repeat(2000, 25, () => rig.sacnWall(RED, { source: 2 })).looks).toEqual(['0,255,0', '255,0,0']);
  });

  test.each([
    ['falls silent', () => undefined],
    ['terminates', (rig) => rig.sacnWall(RED, { source: 2, options: 0x40 }).wait(20)],
  ])('no black comes between a console that %s and the recording', (_, stop) => {
    const rig = stage({ input: { onLoss: 'blank' } });
    const recording = () => rig.sacnWall(GREEN, { origin: 'playback' });
    stop(rig.repeat(500, 25, () => recording().sacnWall(RED, { source: 2 })));
    expect(rig.repeat(3000, 70, recording).looks).toEqual(['255,0,0', '0,255,0']);
    expect(rig.wait(4000).look).toBe('0,0,0');
  });

  test('a console that is plugged in in mid-frame takes the whole wall from a recording at once', () => {
    const rig = stage();
    rig.repeat(500, 25, () => rig.sacnWall(GREEN, { origin: 'playback' }));
    rig.artnet(1, solid(RED)).wait(35);
    expect(rig.repeat(500, 25, () => rig.artnetWall(RED)).looks).toEqual(['0,255,0', '255,0,0']);
  });

  test('a recording gives way to any live console, and returns when that has gone', () => {
    const rig = stage();
    const recording = () => rig.sacnWall(GREEN, { origin: 'playback', priority: 200 });
    rig.repeat(500, 25, recording);
    rig.repeat(500, 25, () => recording().sacnWall(RED, { source: 2, priority: 1 }));
    expect(rig.repeat(3000, 25, recording).looks).toEqual(['0,255,0', '255,0,0', '0,255,0']);
  });
});

test('a reload keeps the sources and the picture, and moves levels with their wire numbers', () => {
  const rig = stage().artnet(0, solid(RED)).artnet(1, solid(BLUE)).wait(20);
  rig.engine.reload(makeWall({ fps: 30, patch: { colourOrder: 'grb' } }));
  expect(rig.wait(40).look).toBe('0,0,255 + 0,255,0');
  rig.engine.reload(makeWall({ patch: { artnet: 1 } }));
  expect(rig.wait(40).look).toBe('0,0,255 + unsent');
  expect(rig.notices.filter(({ event }) => event.startsWith('source'))).toHaveLength(1);
  expect(rig.ticks.map(({ tick }) => tick)).toEqual([...rig.ticks.keys()]);
});

test('a reload ends the flashing of a module that RDM can no longer reach', () => {
  const rig = stage().artnetWall(RED).wait(20);
  rig.engine.node.responders.identifying.add(1);
  rig.engine.reload(makeWall({ fps: 30 }));
  expect(rig.wait(40).look).toContain('+');
  rig.engine.reload(makeWall({ patch: { layout: 'raster', channelsPerUniverse: 384 } }));
  expect([rig.wait(40).look, rig.warnings]).toEqual(['255,0,0', []]);
});

test('random sources, priorities, losses and orders follow a plain model of the rules', () => {
  const desk = fc.record({ isArtNet: fc.boolean(), priority: fc.constantFrom(0, 50, 100, 100, 150) });
  const action = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom('keep') },
    fc.constantFrom('start', 'start', 'change', 'pull', 'terminate'),
  );
  const turn = fc.record({
    actions: fc.array(action, { minLength: 4, maxLength: 4 }),
    order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
    isReversed: fc.boolean(),
    value: fc.integer({ min: 1, max: 255 }),
  });
  const STEP_MS = 700;
  fc.assert(
    fc.property(
      fc.array(desk, { minLength: 4, maxLength: 4 }),
      fc.array(turn, { minLength: 10, maxLength: 40 }),
      fc.constantFrom('hold', 'blank'),
      (kinds, turns, onLoss) => {
        const rig = stage({
          input: { onLoss, priorityWait: '0ms' },
          fps: 20,
          panel: { scheme: 'pwm', size: { width: 1, height: 1 }, volts: { drive: 20, limit: 20 } },
          modules: [1, 2].map((n) => ({ address: n, x: n, y: 0, universe: n })),
        });
        const desks = kinds.map(({ isArtNet, priority }, n) => ({
          n,
          isArtNet: isArtNet && n < 2,
          priority: isArtNet && n < 2 ? 100 : priority,
          colour: [n + 1, 0, 0],
          isSending: false,
        }));
        const send = ({ n, isArtNet, priority, colour }, isReversed, options = 0) => {
          for (const universe of isReversed ? [2, 1] : [1, 2]) {
            if (isArtNet) rig.artnet(universe - 1, [...colour, 0], { from: `10.0.0.${n + 1}` });
            else rig.sacn(universe, colour, { source: n, priority, options });
          }
        };
        let present = [];
        let expected = 'unsent';
        const top = () => {
          const trusted = present.filter((each) => !each.isDoubted);
          return trusted.filter(({ priority }) => priority === Math.max(...trusted.map((each) => each.priority)));
        };
        const show = () => {
          if (top().length > 0) expected = [0, 1, 2].map((k) => Math.max(...top().map(({ sent }) => sent[k]))).join();
          else if (onLoss === 'blank' && expected !== 'unsent') expected = '0,0,0';
        };
        const expire = (now) => {
          const shown = top();
          const isOut = (each) => now - each.heard >= (each.isArtNet ? 10_000 : 2500);
          const others = present.filter((each) => !isOut(each));
          present = present.filter((each) => {
            if (!isOut(each)) return true;
            if (!shown.includes(each) || others.length === 0) return false;
            const unproven = others.filter(({ heard }) => heard <= each.heard + 1000);
            if (unproven.length === others.length) return true;
            for (const other of unproven) other.isDoubted ||= !shown.includes(other);
            return false;
          });
          show();
        };

        for (const { actions, order, isReversed, value } of turns) {
          for (const each of order.map((n) => desks[n])) {
            const what = actions[each.n];
            if (what === 'change') each.colour = each.colour.with(value % 3, value);
            if (what === 'terminate' && !each.isArtNet) {
              send(each, isReversed, 0x40);
              present = present.filter((other) => other !== each);
            }
            each.isSending = what === 'start' || (each.isSending && what !== 'pull' && what !== 'terminate');
            if (each.isSending) {
              send(each, isReversed);
              Object.assign(each, { heard: rig.now, sent: each.colour, isDoubted: false });
              if (!present.includes(each)) present.push(each);
            }
            show();
          }
          for (const ms of [100, STEP_MS - 100]) {
            expire(rig.now + ms - 25);
            expect(rig.wait(ms - 25).look).toBe(expected);
            rig.wait(25);
            expire(rig.now);
          }
        }
        expect(rig.looks.filter((look) => look.includes('+'))).toEqual([]);
      },
    ),
    { numRuns: 150 },
  );
});
