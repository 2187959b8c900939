import { expect, test } from 'vitest';
import { patchAs } from '../../../src/commission/guide/plan.js';
import { paint } from '../../support/walls.js';
import { bench, NEW_WALL } from './bench.js';

/** A console that sends the 48x16 wall at full, with so many channels lit in each universe. */
const sending = (protocol, first, used, slots = () => 512) => ({
  unpatched: used.map((each, index) => ({
    protocol,
    universe: first + index,
    address: '10.0.0.5',
    used: each,
    slots: slots(each),
  })),
});

test.each([
  ['Art-Net 21-25, 170 pixels each', sending('artnet', 21, [510, 510, 510, 510, 264]), [25, 262]],
  ['sACN 11-16, 2 modules each', sending('sacn', 11, Array(6).fill(384)), [16, 382]],
  ['sACN 11-15, 512 channels each', sending('sacn', 11, [512, 512, 512, 512, 256]), [15, 254]],
  ['Art-Net 8-13, 144 pixels each', sending('artnet', 8, [432, 432, 432, 432, 432, 144]), [13, 142]],
  ['Art-Net 8-15, 100 pixels each', sending('artnet', 8, [...Array(7).fill(300), 204], (used) => used), [15, 202]],
  [
    'sACN 31-36, 2 modules each',
    { announced: [{ address: '10.0.0.5', universes: [31, 32, 33, 34, 35, 36] }] },
    [36, 382],
  ],
])('Listen offers "%s", and the last pixel is then where the console has it', async (summary, heard, last) => {
  const { guide, state, edit, running } = await bench([]);
  state.heard = heard;
  await guide.setFocus({ step: 'desk' });
  const [best] = (await guide.pulse()).heard;
  expect(best).toMatchObject({ summary, from: '10.0.0.5', caution: null, isInUse: false });
  await edit((plan) => patchAs(plan, { layout: 'raster', channelsPerUniverse: 90, snake: true }));
  await edit((plan) => patchAs(plan, best.desk));
  const { patch, slotOf } = running();
  const first = patch[summary.startsWith('sACN') ? 'sacn' : 'artnet'];
  expect([first + Math.floor(slotOf.at(-1) / 512), (slotOf.at(-1) % 512) + 1]).toEqual(last);
  expect((await guide.pulse()).heard[0]).toMatchObject({ summary, isInUse: true });
});

test('Listen says when it hears too few universes, and offers nothing in silence', async () => {
  const { guide, state } = await bench([]);
  await guide.setFocus({ step: 'desk' });
  expect((await guide.pulse()).heard).toEqual([]);
  state.heard = sending('artnet', 21, [510, 510]);
  expect((await guide.pulse()).heard[0].caution).toBe('Only 2 of these 5 universes can be heard so far.');
});

test.each([
  ['control: 7/1', [...Array(6).fill(384), 8], [1]],
  ['control: 1/1, channel: 9', [392, ...Array(5).fill(384)], [9]],
  ['control: 1/1, layout: none', [8], []],
])("with %s, Listen does not take the fixture's channels for pixels", async (patch, used, firstChannels) => {
  const { guide, state } = await bench([], `${NEW_WALL}patch: { ${patch} }\n`);
  state.heard = sending('artnet', 0, used);
  await guide.setFocus({ step: 'desk' });
  const best = (await guide.pulse()).heard.slice(0, 1);
  expect(best.map(({ desk }) => [desk.layout, desk.channel])).toEqual(
    firstChannels.map((channel) => ['modules', channel]),
  );
});

/** A console that sends a picture on Art-Net from universe 21, with each of the 48x16 wall's pixels where `at` says. */
function patched(at, colour) {
  const universes = [];
  for (let y = 0; y < 16; y++)
    for (let x = 0; x < 48; x++) {
      const [index, channel] = at(x, y);
      (universes[index] ??= new Uint8Array(512)).set(colour(x, y), channel - 1);
    }
  return {
    heard: sending(
      'artnet',
      21,
      universes.map((values) => values.findLastIndex(Boolean) + 1),
    ),
    levels: universes.map((values, index) => ({ protocol: 'artnet', universe: 21 + index, values })),
  };
}

const white = () => [255, 255, 255];
const fade = (x, y) => [5 * x, 10 * y, 0];
const moduleOf = (x, y) => (y >> 3) * 6 + (x >> 3);
const within = (x, y) => ((y % 8) * 8 + (x % 8)) * 3;

test.each([
  ['Art-Net 21-32, 1 module each', (x, y) => [moduleOf(x, y), 1 + within(x, y)]],
  ['Art-Net 21-32 from channel 101 in each, 1 module each', (x, y) => [moduleOf(x, y), 101 + within(x, y)]],
  ['Art-Net 21-32 from channel 201 in each, 1 module each', (x, y) => [moduleOf(x, y), 201 + within(x, y)]],
  [
    'Art-Net 21-26 from channel 129 in each, 2 modules each',
    (x, y) => [moduleOf(x, y) >> 1, 129 + (moduleOf(x, y) % 2) * 192 + within(x, y)],
  ],
  [
    'Art-Net 21-26 from channel 101, 2 modules each',
    (x, y) => [moduleOf(x, y) >> 1, (moduleOf(x, y) < 2 ? 101 : 1) + (moduleOf(x, y) % 2) * 192 + within(x, y)],
  ],
  [
    'Art-Net 21-25 from channel 101, 170 pixels each',
    (x, y, n = y * 48 + x) =>
      n < 136 ? [0, 101 + 3 * n] : [1 + Math.floor((n - 136) / 170), 1 + 3 * ((n - 136) % 170)],
  ],
])(
  'Listen reads "%s", shows its picture whole under that reading alone, and patches the wall so',
  async (summary, at) => {
    const { guide, state, edit, running } = await bench([]);
    await guide.setFocus({ step: 'desk' });
    Object.assign(state, patched(at, white));
    await guide.pulse();
    Object.assign(state, patched(at, fade));
    const [best, ...others] = (await guide.pulse()).heard;
    const picture = Buffer.from(paint(48, 16, fade).rgb).toString('base64');
    expect(best).toMatchObject({ summary, caution: null, fits: true, picture: { rgb: picture } });
    expect(others.map((other) => other.picture.rgb === picture)).toEqual([false, false]);
    await edit((plan) => patchAs(plan, best.desk));
    const { modules } = running();
    expect(modules.map(({ universe, channel }) => [universe - 1, channel])).toEqual(
      modules.map(({ x, y }) => at(x, y)),
    );
    expect((await guide.pulse()).heard[0]).toMatchObject({ summary, isInUse: true });
  },
);

test('Listen says that no reading fits a patch that it does not know, and why', async () => {
  const { guide, state } = await bench([]);
  await guide.setFocus({ step: 'desk' });
  Object.assign(
    state,
    patched((x, y) => [moduleOf(x, y), 1 + 20 * moduleOf(x, y) + within(x, y)], white),
  );
  const { heard } = await guide.pulse();
  expect(heard.map(({ fits, caution }) => [fits, typeof caution])).toEqual(Array(3).fill([false, 'string']));
});

test("Listen knows the wall's own patch, though it is none of the usual ones", async () => {
  const { guide, state } = await bench([], `${NEW_WALL}patch: { layout: stream, artnet: 21 }\n`);
  await guide.setFocus({ step: 'desk' });
  state.heard = sending('artnet', 21, [512, 512, 512, 512, 256]);
  expect((await guide.pulse()).heard[0]).toMatchObject({
    summary: 'Art-Net 21-25, as the wall is patched now',
    isInUse: true,
  });
});
