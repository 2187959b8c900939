import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { pcapngHeader, pcapngPacket } from '../../src/protocols/capture/write.js';
import { encodeSacnData } from '../../src/protocols/sacn.js';
import { fseq, gif, png, saved, startPlaying } from '../support/media.js';
import { cid, ddp, RED, solid, stage } from '../support/stage.js';
import { paint } from '../support/walls.js';
import { waitSkipping } from './seen.js';

const [FILE, IDLE] = [
  [40, 200, 120],
  [10, 20, 250],
];
const MASTER = { master: { universe: 3, channel: 1 } };
const recorded = (frame, universe, slots) => {
  const payload = encodeSacnData({ cid: cid(9), name: 'Recorded', universe, sequence: frame, slots });
  return pcapngPacket({ address: '10.0.0.7', sourcePort: 5568, port: 5568, payload }, frame * 50);
};
const FILES = {
  still: png(3, 3, () => FILE),
  animation: gif(
    2,
    2,
    [0x28c878, 0x28c878],
    [0, 1].map((pixels) => ({ delay: 30, pixels })),
  ),
  sequence: fseq(
    [0, 1].map(() => Buffer.from(solid(FILE, 768))),
    { stepMs: 250 },
  ),
  recording: Buffer.concat([
    pcapngHeader(),
    ...[0, 1, 2, 3].flatMap((n) => [1, 2].map((u) => recorded(n, u, solid(FILE)))),
  ]),
};
const CLIP_COLOURS = { 1: [250, 125, 0], 2: [5, 60, 180] };
const CLIPS = { c1: { file: '1.png', number: 1 }, c2: { file: '2.png', number: 2 } };
const PICTURES = Object.fromEntries(
  Object.entries({ ...CLIP_COLOURS, idle: IDLE }).map(([name, rgb]) => [
    `${name}.png`,
    encodePng(paint(2, 2, () => rgb)),
  ]),
);
const withIdle = (keys) => stage({ idle: { picture: 'idle.png', after: '300ms' }, ...keys }, PICTURES);
const playing = (kind, rig = stage({ patch: MASTER })) => startPlaying(rig, saved(FILES[kind]), { loops: true });
/** The master alone, from a computer of its own. */
const fader = (rig, level) => {
  const fields = { cid: cid(77), name: 'Fader', universe: 3, sequence: (rig.faded = (rig.faded ?? 0) + 1) & 255 };
  return rig.receive('sacn', encodeSacnData({ ...fields, slots: Uint8Array.of(level) }), '10.0.0.77');
};
const pixels = (rig, colour, fields) => rig.sacn(1, solid(colour), fields).sacn(2, solid(colour), fields);

describe.each(Object.keys(FILES))("a %s under the desk's master", (kind) => {
  test('is dimmed by a desk that sends nothing else, and does not wait for it', () => {
    const rig = playing(kind).wait(100);
    expect(rig.repeat(1000, 100, () => fader(rig, 51)).looks).toEqual(['40,200,120', '8,40,24']);
    expect(rig.warnings).toEqual([]);
  });

  test('comes back when a desk has faded out and left', () => {
    const rig = playing(kind).wait(100);
    rig.repeat(500, 25, () => pixels(rig, RED).sacn(3, Uint8Array.of(255)));
    rig.repeat(500, 25, () => pixels(rig, RED).sacn(3, Uint8Array.of(0)));
    expect(waitSkipping(rig, 4000).looks).toEqual(['40,200,120', '255,0,0', '0,0,0', '40,200,120']);
    expect(rig.engine.compositor.deskLevel).toBeNull();
  });
});

test('a master in a universe of pixels dims a file, when it is sent without them', () => {
  const rig = playing('still', stage({ patch: { channel: 2, master: { universe: 1, channel: 1 } } }));
  expect(rig.repeat(1000, 100, () => rig.sacn(1, Uint8Array.of(51))).look).toBe('8,40,24');
});

test("pixels that per-address priorities give up are the file's", () => {
  const rig = playing('still', stage());
  const priorities = solid([100]).fill(0, 3);
  rig.repeat(1000, 25, () => rig.sacn(1, solid(RED)).sacn(1, priorities, { startCode: 0xdd }));
  expect(rig.levels.slice(0, 6)).toEqual([...RED, ...FILE]);
});

test('a recorded master dims its recording, and the look that this leaves', () => {
  const packets = [recorded(0, 3, Uint8Array.of(51)), ...[1, 2].map((u) => recorded(0, u, solid(FILE)))];
  const rig = startPlaying(stage({ patch: MASTER }), saved(Buffer.concat([pcapngHeader(), ...packets])));
  expect(rig.wait(6000).looks).toEqual(['8,40,24']);
});

describe('a desk whose master is on a universe of its own', () => {
  test.each([
    ['the same desk', (rig) => rig.sacn(3, Uint8Array.of(0))],
    ['another computer', (rig) => fader(rig, 0)],
  ])('does not flash when the master comes late from %s, at the start or after a loss', (_, sendMaster) => {
    const rig = stage({ patch: MASTER });
    const run = () => rig.repeat(3000, 25, (frame) => pixels(rig, RED) && frame % 40 === 39 && sendMaster(rig));
    run().wait(5000);
    expect(run().looks).toEqual(['0,0,0']);
  });

  test('is shown after 4 s if the master never comes, and at once if it is DDP, which has none', () => {
    const rig = stage({ patch: MASTER, input: { ddp: true } });
    expect(rig.repeat(3900, 25, () => pixels(rig, RED)).look).toBe('unsent');
    expect(rig.repeat(200, 25, () => pixels(rig, RED)).look).toBe('255,0,0');
    expect(
      rig
        .wait(4000)
        .receive('ddp', ddp(0, solid(FILE, 768), true))
        .wait(40).look,
    ).toBe('40,200,120');
  });

  test('leaves the idle picture up while it waits', () => {
    const rig = withIdle({ patch: MASTER }).wait(400);
    rig.repeat(2000, 25, (frame) => pixels(rig, RED) && frame % 40 === 39 && fader(rig, 51));
    expect(rig.looks).toEqual(['10,20,250', '51,0,0']);
  });
});

test('the idle picture raises no alarm, but a desk on the wrong universes still does', () => {
  const rig = withIdle().wait(6000);
  expect([rig.look, rig.warnings]).toEqual(['10,20,250', []]);
  rig.repeat(2000, 100, () => rig.sacn(11, solid(RED)).sacn(12, solid(RED)));
  expect(rig.warnings).toMatchObject([{ code: 'wrong-universe' }]);
});

test('every kind of source, against desks, masters and a control fixture that come and go, follows a plain model', () => {
  const level = fc.constantFrom(0, 51, 102, 255);
  const colour = fc.tuple(level, level, level);
  const control = fc.record({ dimmer: level, tint: colour, clip: fc.constantFrom(0, 1, 2, 9), mix: level });
  const step = fc.oneof(
    {
      weight: 3,
      arbitrary: fc.record({ desk: fc.record({ colour, channels: fc.constantFrom(2, 100, 384, 500, 768) }) }),
    },
    { weight: 3, arbitrary: fc.record({ fader: fc.option(level, { freq: 2 }) }) },
    { weight: 4, arbitrary: fc.record({ control: fc.option(control, { freq: 4 }) }) },
    fc.record({ page: fc.constantFrom(0, 1, 2) }),
    fc.record({ own: level }),
    fc.record({ pattern: fc.boolean() }),
    fc.record({ identify: fc.boolean() }),
    fc.record({ levels: colour }),
  );
  const show = fc.record({
    file: fc.option(fc.constantFrom(...Object.keys(FILES)), { freq: 2 }),
    hasIdle: fc.boolean(),
    hasControl: fc.boolean(),
    mode: fc.constantFrom('rgb', 'direct'),
    steps: fc.array(step, { minLength: 4, maxLength: 9 }),
  });
  fc.assert(
    fc.property(show, ({ file, hasIdle, hasControl, mode, steps }) => {
      const keys = { fps: 10, clips: CLIPS, patch: { ...MASTER, mode, ...(hasControl && { control: '4/1' }) } };
      const rig = hasIdle ? withIdle(keys) : stage(keys, PICTURES);
      if (file) playing(file, rig);
      const { compositor, master, node } = rig.engine;
      const now = {
        desk: null,
        fader: null,
        own: 255,
        pattern: false,
        identify: false,
        levels: null,
        page: 0,
        control: null,
      };
      // The channels that desks have left, and the master's level for the desk that is there, or for what it left.
      const held = new Uint8Array(768);
      let deskMaster = 255;
      // The control fixture's dimmer follows the same rule. Its other channels last until it hands the wall back.
      let [dimmer, fixture] = [255, null];
      for (const [source, change] of steps.entries()) {
        Object.assign(now, change, change.desk && { desk: now.desk ? null : { ...change.desk, source } });
        if (!hasControl) now.control = null;
        if ('page' in change) compositor.clips.choose('operator', now.page ? `c${now.page}` : undefined);
        master.set(now.own);
        if (now.pattern) compositor.testPattern.set(rig.wall, 'white', 2);
        else compositor.testPattern.pattern = null;
        node.responders.identifying[now.identify ? 'add' : 'delete'](2);
        if (now.levels) compositor.heldLevels.set(3, now.levels);
        const sent = now.desk && solid(now.desk.colour, now.desk.channels);
        rig.ticks.length = 0;
        rig.repeat(hasControl && !hasIdle ? 14_000 : 6000, 500, (frame) => {
          if (sent) rig.sacn(1, sent.subarray(0, 384), now.desk);
          if (sent?.length > 384) rig.sacn(2, sent.subarray(384), now.desk);
          if (now.fader !== null && frame % 2) fader(rig, now.fader);
          const { dimmer, tint, clip, mix } = now.control ?? {};
          if (now.control)
            rig.sacn(4, Uint8Array.of(dimmer, ...tint, clip, 0, 0, mix), { source: 88, from: '10.0.0.88' });
        });

        const drives = sent?.length >= 3;
        if (now.fader !== null) deskMaster = now.fader;
        else if (drives && change.desk && deskMaster < 255) [deskMaster] = [255, held.fill(0)];
        if (now.control) dimmer = now.control.dimmer;
        else if (drives && change.desk && dimmer < 255) [dimmer] = [255, held.fill(0)];
        fixture = now.control ?? (drives || file || hasIdle || now.page ? null : fixture);
        if (sent) held.set(sent);
        const clip = CLIP_COLOURS[fixture?.clip] ?? CLIP_COLOURS[now.page];
        const under = file ? FILE : hasIdle && !drives ? IDLE : undefined;
        const expected = Array.from({ length: 768 }, (_, at) => {
          const dimmed = (value, desk = 255) => Math.round(value * ((desk / 255) * (now.own / 255)));
          const module = Math.floor(at / 192);
          if (module === 3 && now.levels) return dimmed(now.levels[at % 3]);
          if (module === 2 && now.identify) return dimmed(Math.floor(rig.ticks.at(-1).at / 1000) % 2 ? 0 : 255);
          if (module === 2 && now.pattern) return dimmed(255);
          const isDriven = at - (at % 3) + 3 <= (sent?.length ?? 0);
          const tint = 1 - (fixture?.tint[at % 3] ?? 0) / 255;
          const ofDesk = (held[at] * tint * dimmer) / 255;
          const ofOther = (rgb) => (rgb[at % 3] * tint * (fixture?.dimmer ?? 255)) / 255;
          const share = !clip ? 0 : isDriven ? (fixture?.mix ?? 0) / 255 : 1;
          if (share > 0)
            return dimmed((ofOther(clip) * share * (now.fader ?? 255) + ofDesk * (1 - share) * deskMaster) / 255);
          return under && !isDriven ? dimmed(ofOther(under), now.fader ?? 255) : dimmed(ofDesk, deskMaster);
        });
        expect(rig.levels.join()).toBe(expected.join());
      }
    }),
    { numRuns: 150 },
  );
});
