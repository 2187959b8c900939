import { expect, test } from 'vitest';
import { patchAs } from '../../../src/commission/guide/plan.js';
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
