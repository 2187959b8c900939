import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { framesOf } from '../../src/cli/send-frames.js';
import { DEMO_CID } from '../../src/model/senders.js';
import { pcapngHeader, pcapngPacket } from '../../src/protocols/capture/write.js';
import { encodeSacnData } from '../../src/protocols/sacn.js';
import { gif, png, saved, startPlaying } from '../support/media.js';
import { cid, ddp, solid, stage } from '../support/stage.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { seenAt, waitSkipping } from './seen.js';

const flat = (colour) => png(2, 2, () => colour);
const FILES = {
  'a.png': flat([200, 100, 0]),
  'b.png': flat([0, 100, 200]),
  'idle.png': flat([40, 40, 40]),
  // Red for a second, and then green for one.
  'two.gif': gif(
    2,
    2,
    [0xff0000, 0x00ff00],
    [0, 1].map((pixels) => ({ delay: 100, pixels })),
  ),
};
const [A, B, IDLE, DARK] = ['200,100,0', '0,100,200', '40,40,40', '0,0,0'];
const CLIPS = {
  a: { file: 'a.png', number: 1 },
  b: { file: 'b.png', number: 2 },
  two: { file: 'two.gif', number: 255 },
};
const KEYS = ['dimmer', 'cyan', 'magenta', 'yellow', 'clip', 'speed', 'fade', 'mix'];
const channels = (values) => Uint8Array.from(KEYS, (key) => values[key] ?? (key === 'dimmer' ? 255 : 0));

/** One module, with the control fixture at 2/1. `desk` sends that, and `pixels` if it is given them, for a while. */
function show({ patch, ...keys } = {}, files = {}) {
  const wall = { fps: 20, grid: '1x1', clips: CLIPS, patch: { control: '2/1', ...patch }, ...keys };
  const rig = stage(wall, { ...FILES, ...files });
  rig.desk = ({ pixels, source, ...values }, forMs = 400) =>
    rig.repeat(forMs, 50, () => {
      if (pixels) rig.sacn(1, solid(pixels), { source });
      rig.sacn(2, channels(values), { source });
    });
  rig.page = (name) => (rig.engine.compositor.clips.choose('operator', name), rig);
  return rig;
}
const NONE = { patch: { layout: 'none' } };

test('a clip starts when its number comes, not with every packet, and again through 0', () => {
  const rig = show(NONE);
  expect(rig.desk({ clip: 255 }, 1500).looks).toEqual(['255,0,0', '0,255,0']);
  expect(rig.desk({ clip: 255, fade: 3, mix: 9 }, 200).look).toBe('0,255,0');
  expect(rig.desk({}, 50).desk({ clip: 255 }, 150).look).toBe('255,0,0');
});

test("0, or a number that no clip has, leaves the page's choice, and a reload may give that number a clip", () => {
  const rig = show(NONE).page('b');
  expect([{}, { clip: 1 }, { clip: 7 }].map((values) => rig.desk(values).look)).toEqual([B, A, B]);
  expect(rig.warnings).toMatchObject([{ code: 'no-such-clip' }]);
  rig.engine.reload({
    ...rig.wall,
    clips: rig.wall.clips.map((clip) => (clip.name === 'a' ? { ...clip, number: 7 } : clip)),
  });
  expect([rig.desk({ clip: 7 }).look, rig.warnings]).toEqual([A, []]);
  expect(rig.engine.compositor.control.status).toMatchObject({ state: 'sent', universe: 2, clip: 7, dimmer: 255 });
});

test.each([
  [0, 1000],
  [128, 1000],
  [255, 250],
  [65, 2000],
  [1, undefined],
])('at speed %i, a frame of a second lasts %s ms', (speed, ms) => {
  const { ticks } = show(NONE).desk({ clip: 255, speed }, 3000);
  const [red, green] = ['255,0,0', '0,255,0'].map((look) => ticks.find((tick) => tick.look === look)?.at);
  if (ms) expect(Math.abs(green - red - ms)).toBeLessThanOrEqual(50);
  else expect([red >= 0, green]).toEqual([true, undefined]);
});

test.each([
  ['another clip', {}, (rig) => rig.desk({ clip: 2 }), B],
  ['the idle picture', { idle: { picture: 'idle.png', after: '0s' } }, (rig) => rig.desk({}), IDLE],
  ['a played file', {}, (rig) => startPlaying(rig, saved(flat([0, 0, 80])), { loops: true }).desk({}), '0,0,80'],
  ['the dark', {}, (rig) => rig.desk({ clip: 1 }).desk({}), DARK],
])('a clip fades in over %s, evenly and in the time that is asked, and out again', (_, keys, before, look) => {
  const rig = before(show({ ...NONE, ...keys }));
  const [from, to] = [look, A].map((each) => each.split(',').map(Number));
  const between = (share) => from.map((value, at) => Math.round(value + (to[at] - value) * share)).join();
  const steps = Array.from({ length: 11 }, (_, step) => between(step / 10));
  for (const [clip, wanted] of [
    [1, steps],
    [look === B ? 2 : 0, steps.toReversed()],
  ]) {
    rig.ticks.length = 0;
    expect(rig.desk({ clip, fade: 5 }, 700).looks).toEqual(wanted);
  }
});

describe('tint, mix and the dimmer blend before the LUTs', () => {
  const CUBE = `LUT_3D_SIZE 2\n${[0, 1, 2, 3, 4, 5, 6, 7].map((n) => `${(n >> 1) & 1} ${n >> 2} ${n & 1 ? 0.8 : 0.1}`).join('\n')}`;
  const PANELS = [
    ...['ewd-cmy', 'epd-grey-16', 'epd-three-colour', 'ewd-grey-127'].map((name) => ({ extends: name, size: '4x4' })),
    { ...PLAIN_PANEL, size: '3x3', colourLut: 'look.cube' },
  ];
  const SENT = {
    rgb: (colour) => colour,
    cmy: (colour) => colour.map((value) => 255 - value),
    rgb16: (colour) => colour.flatMap((value) => [value, value]),
    cmy16: (colour) => colour.flatMap((value) => [255 - value, 255 - value]),
    grey: ([value]) => [value],
  };
  test.each(PANELS)('in every mode, on %j', (panel) => {
    // Fifths, so that no blend lies half-way between two values.
    const fifth = fc.nat(5).map((fifths) => fifths * 51);
    const colour = fc.tuple(fc.nat(255), fc.nat(255), fc.nat(255));
    const values = fc.record({ dimmer: fifth, cyan: fifth, magenta: fifth, yellow: fifth, mix: fifth });
    const plain = show({ panel }, { 'look.cube': CUBE });
    for (const [mode, sent] of Object.entries(SENT)) {
      const rig = show({ panel, patch: { mode } }, { 'look.cube': CUBE });
      fc.assert(
        fc.property(colour, values, (desk, { dimmer, cyan, magenta, yellow, mix }) => {
          fc.pre(dimmer > 0);
          rig.desk({ pixels: sent(desk), clip: 1, dimmer, cyan, magenta, yellow, mix }, 150);
          const pixels = [cyan, magenta, yellow].map((filter, at) => {
            const mixed = (desk[mode === 'grey' ? 0 : at] * (255 - mix) + [200, 100, 0][at] * mix) / 255;
            return Math.round((mixed * dimmer * (255 - filter)) / 255 ** 2);
          });
          expect(rig.levels).toEqual(plain.desk({ pixels }, 150).levels);
        }),
        { numRuns: 15 },
      );
    }
  });

  test('direct levels are tinted and mixed as they are, and inks by their colours', () => {
    const direct = (panel, values) => seenAt(show({ panel, patch: { mode: 'direct' } }).desk(values), 0, 0).join();
    expect(direct(PLAIN_PANEL, { pixels: [100, 50, 250], yellow: 204, clip: 1, mix: 51 })).toBe('120,60,40');
    const inks = { extends: 'epd-three-colour', size: '4x4' };
    expect(direct(inks, { pixels: [1], magenta: 255, yellow: 255 })).toBe('2');
    expect([1, 254].map((mix) => direct(inks, { pixels: [2], clip: 2, mix }))).toEqual(['2', '0']);
  });

  test('with dither, a mix keeps the fine byte', () => {
    const rig = show({ panel: { ...PLAIN_PANEL, dither: true }, patch: { mode: 'rgb16' } });
    const { levels } = rig.desk({ pixels: [0, 0, 0, 0, 2, 130], clip: 1, mix: 51 });
    expect(levels.filter((_, at) => at % 3 === 2).reduce((sum, level) => sum + level) / 64).toBeCloseTo(2, 1);
    const faint = rig.desk({ pixels: [0, 0, 0, 0, 0, 161], clip: 1, mix: 51 }).levels;
    expect(faint.filter((_, at) => at % 3 === 2).reduce((sum, level) => sum + level) / 64).toBeCloseTo(0.5, 1);
  });
});

test("mix takes DDP's plain picture for the desk's pixels, and with no clip leaves the pixels alone", () => {
  const rig = show({ ...NONE, input: { ddp: true } });
  const mixed = (values) =>
    rig.repeat(400, 50, () => rig.sacn(2, channels(values)).receive('ddp', ddp(0, solid([0, 0, 100], 192), true))).look;
  expect([{ clip: 1 }, { clip: 1, mix: 102 }, { clip: 1, mix: 255 }, { mix: 255 }].map(mixed)).toEqual([
    '0,0,100',
    '80,40,60',
    A,
    '0,0,100',
  ]);
});

test('the zeros that DDP leaves in channels that it skips are not taken for the fixture', () => {
  const modules = [
    { address: 0, x: 0, y: 0 },
    { address: 1, x: 8, y: 0, channel: 301 },
  ];
  const rig = show({ grid: undefined, modules, patch: { control: '1/201' }, input: { ddp: true } });
  rig.repeat(500, 50, () => rig.receive('ddp', ddp(0, solid([9, 9, 9]), true)));
  expect(rig.wait(20_000).looks).toEqual(['9,9,9']);
});

describe('a first desk waits for both dimmers', () => {
  const senders = {
    pixels: (rig) => rig.sacn(1, solid([250])),
    control: (rig) => rig.sacn(2, channels({ dimmer: 102, clip: 1 }), { source: 2, from: '10.0.0.3' }),
    master: (rig) => rig.sacn(3, Uint8Array.of(51), { source: 3, from: '10.0.0.4' }),
  };
  test.each([
    ['pixels', 'control', 'master'],
    ['control', 'pixels', 'master'],
    ['master', 'pixels', 'control'],
  ])('when they come as %s, %s, %s, each from its own computer', (...order) => {
    const rig = show({ patch: { master: '3/1' } });
    for (const count of [1, 2, 3])
      rig.repeat(1000, 50, () => order.slice(0, count).forEach((name) => senders[name](rig)));
    expect(rig.looks).toEqual(['20,20,20']);
  });
});

describe('a desk that is lost', () => {
  const WITH_IDLE = { idle: { picture: 'idle.png', after: '3s' } };
  /** Each look from the desk's last packet on, with its time in whole seconds. sACN is lost after 2.5 s. */
  function after(rig, ms = 20_000) {
    const [startMs, first] = [rig.now, rig.ticks.length - 1];
    const changes = waitSkipping(rig, ms)
      .ticks.slice(first)
      .filter(({ look }, at, all) => look !== all[at - 1]?.look);
    return changes.map(({ at, look }) => `${Math.round((at - startMs + 400) / 1000)}s ${look}`);
  }
  const DIMMED = { clip: 1, dimmer: 51, magenta: 255 };

  test.each([
    ['hold', WITH_IDLE, undefined, ['0s 40,0,0', `6s ${IDLE}`]],
    ['blank', WITH_IDLE, undefined, ['0s 40,0,0', `3s ${DARK}`, `6s ${IDLE}`]],
    ['hold', WITH_IDLE, 'b', ['0s 40,0,0', `6s ${B}`]],
    ['hold', {}, 'b', ['0s 40,0,0', `13s ${B}`]],
    ['blank', {}, 'b', ['0s 40,0,0', `3s ${DARK}`, `13s ${B}`]],
    ['hold', {}, undefined, ['0s 40,0,0']],
    ['blank', {}, undefined, ['0s 40,0,0', `3s ${DARK}`]],
  ])(
    "follows onLoss: %s and then hands back, with %j and the page's choice %s, twice",
    (onLoss, keys, choice, looks) => {
      const rig = show({ ...NONE, ...keys, input: { onLoss } }).page(choice);
      expect([after(rig.desk(DIMMED)), after(rig.desk(DIMMED))]).toEqual([looks, looks]);
    },
  );

  test('keeps its pixels over its clip, and its mix', () => {
    const rig = show(WITH_IDLE).desk({ pixels: [0, 0, 100], clip: 1, mix: 102 });
    expect(after(rig)).toEqual(['0s 80,40,60', `6s ${IDLE}`]);
  });

  test('plays on while nothing else wants the wall, and gives way to the first thing that does', () => {
    const rig = show(NONE).desk({ clip: 255 });
    expect(after(rig, 30_000).length).toBeGreaterThan(28);
    expect([rig.page('b').wait(100).look, rig.engine.compositor.control.status.state]).toEqual([B, 'absent']);
  });

  test.each([undefined, 'b'])(
    "fades from what it showed, and never shows what it hid, to the page's choice %s",
    (choice) => {
      const rig = show({ idle: { picture: 'idle.png', after: '1s', fade: '1s' } }).page(choice);
      rig.desk({ pixels: [255, 0, 0], clip: 1, mix: 255, dimmer: 0 }).ticks.length = 0;
      const to = choice ? [0, 100, 200] : [40, 40, 40];
      const steps = Array.from({ length: 21 }, (_, step) => to.map((value) => (value * step) / 20).join());
      expect(waitSkipping(rig, 6000).looks).toEqual(steps);
    },
  );

  test('gives way at once to a later desk that sends only pixels, and shows nothing else on the way', () => {
    const rig = show().desk({ clip: 1, mix: 255, dimmer: 51, cyan: 255 }).wait(3000);
    expect(rig.repeat(4500, 50, () => rig.sacn(1, solid([90]), { source: 2 })).looks).toEqual(['0,20,0', '90,90,90']);
  });

  test("is not held if it is the demo, whose end must show the page's clip at once", () => {
    const rig = show({ input: { onLoss: 'blank' } }).page('b');
    rig.repeat(400, 50, () => rig.sacn(1, solid([90]), { cid: DEMO_CID }).sacn(2, channels({}), { cid: DEMO_CID }));
    rig.engine.receiver.demo.removeDemo();
    expect(rig.wait(200).looks.slice(-2)).toEqual(['90,90,90', B]);
  });

  test('does not start its clip again if it comes back in time', () => {
    const rig = show(NONE).desk({ clip: 255 }, 500).wait(2700);
    expect(rig.desk({ clip: 255 }, 200).look).toBe('0,255,0');
  });
});

test('on e-paper a fade is a cut', () => {
  const rig = show({ ...NONE, panel: { extends: 'epd-grey-16', size: '3x3' } }).desk({ clip: 1, fade: 20 }, 3000);
  expect(rig.desk({ clip: 2, fade: 20 }, 3000).looks).toHaveLength(2);
});

test("a recording's control fixture dims and tints its pixels", () => {
  const packets = [channels({ dimmer: 102, cyan: 255 }), solid([200])].map((slots, at) => {
    const payload = encodeSacnData({ cid: cid(9), name: 'Recorded', universe: 2 - at, sequence: 0, slots });
    return pcapngPacket({ address: '10.0.0.7', sourcePort: 5568, port: 5568, payload }, 0);
  });
  expect(startPlaying(show(), saved(Buffer.concat([pcapngHeader(), ...packets]))).wait(1000).looks).toEqual([
    '0,80,80',
  ]);
});

test.each(['modules', 'none'])('what `send` makes of a clip calls it up, in the %s layout', async (layout) => {
  const rig = show({ patch: { layout } });
  const slots = (await framesOf(rig.wall, 'b', {}))(0);
  rig.repeat(400, 50, () =>
    rig.wall.universes.forEach((universe, at) => rig.sacn(universe, slots.subarray(512 * at, 512 * at + 512))),
  );
  expect(rig.looks).toEqual([B]);
  if (layout === 'none') await expect(framesOf(rig.wall, 'white', {})).rejects.toThrow('Give the name of a clip');
});
