import { describe, expect, test } from 'vitest';
import { PhotoStep } from '../../../src/commission/guide/photo-step.js';
import { addBoard, replaceModule } from '../../../src/commission/guide/plan.js';
import { encodePng } from '../../../src/files/pictures/png.js';
import { photoOf } from '../photo/photos.js';
import { hang } from '../photo/walls.js';
import { bench, target } from './bench.js';
import { channelsByPlace, expectTrue } from './walls.js';

const PITCH = 10;

/** A 6x3 wall with gaps, on two boards that each count from 0, at the point where its codes are showing. */
async function site(isSilent = false) {
  const all = hang(6, 3).map(({ address, x, y, ...turn }) => ({
    wire: address % 9,
    column: x / 8,
    row: y / 8,
    ...turn,
  }));
  const boards = [0, 1].map((at) => ({ to: target(at), isSilent, modules: all.slice(9 * at, 9 * at + 9) }));
  const rig = await bench(boards);
  const step = new PhotoStep(rig.guide);
  for (const { to } of boards) await rig.edit((plan) => addBoard(plan, to));
  const showCodes = () => rig.guide.setFocus({ step: 'place', photo: 'places' });
  await showCodes();
  /** Of the modules that `isSeen` picks, with the codes that the running wall gives them. */
  function photo(isSeen = () => true, change = {}) {
    expect(rig.state.pattern.name).toBe('codes');
    const seen = rig.driven().filter(({ real }) => isSeen(real));
    const hung = seen.map(({ real, module }) => ({
      ...real,
      address: module.address,
      x: real.column * PITCH,
      y: real.row * PITCH,
      ...change,
    }));
    return encodePng(photoOf(hung, { width: 640, height: 400 }));
  }
  const send = async (bytes) => (await step.take({ revision: (await rig.guide.view()).revision, bytes })).report;
  return { ...rig, boards, step, showCodes, photo, send };
}

describe('photos in the guide', { timeout: 120_000 }, () => {
  test.each([false, true])(
    'photos that were taken together add up, and taps do the rest (silent: %s)',
    async (isSilent) => {
      const wall = await site(isSilent);
      const right = wall.photo(({ column, row }) => column >= 3 && !(column === 4 && row === 1));
      const far = wall.photo(({ column }) => column < 2);
      const left = wall.photo(({ column }) => column <= 3);
      expect((await wall.send(right)).summary).toMatch(/^This photo placed 8 modules/);
      expect(await wall.send(far)).toMatchObject({
        isUsed: false,
        summary: expect.stringMatching(/none of the modules/),
      });
      expect((await wall.send(left)).summary).toMatch(/^This photo placed 9 modules/);
      expect((await wall.send(left)).summary).toMatch(/^This photo placed 0 modules/);
      expect(await wall.placeAll()).toBeLessThanOrEqual(isSilent ? 3 : 2);
      await wall.save();
      expectTrue(wall, wall.boards, PITCH);
    },
  );

  test('on a saved wall, a photo places a replacement, and one that disagrees changes nothing', async () => {
    const wall = await site();
    await wall.send(wall.photo());
    await wall.save();
    const channels = channelsByPlace(wall.running());
    const changed = wall.boards[0].modules[4];
    changed.rotate = (changed.rotate + 90) % 360;
    await wall.edit((plan) => replaceModule(plan, { board: 0, wire: 4 }));
    await wall.showCodes();
    expect((await wall.send(wall.photo(() => true, { rotate: 0 }))).summary).toMatch(/does not agree/);
    expect((await wall.send(wall.photo())).summary).toBe('This photo placed 1 module.');
    await wall.save();
    expectTrue(wall, wall.boards, PITCH);
    expect(channelsByPlace(wall.running())).toEqual(channels);
  });

  test('a photo is refused if the codes may have changed since it was taken, or are not showing', async () => {
    const wall = await site();
    const [bytes, { revision }] = [wall.photo(), await wall.guide.view()];
    await wall.edit((plan) => addBoard(plan, target(2)));
    await expect(wall.step.take({ revision, bytes })).rejects.toThrow(/moved on/);
    await wall.guide.setFocus({ step: 'place' });
    await expect(wall.send(bytes)).rejects.toThrow(/not showing its codes/);
  });
});
