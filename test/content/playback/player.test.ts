import { renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { RecordingPicture } from '../../../src/content/playback/recording-picture.js';
import { inputStatus } from '../../../src/engine/status/input-status.js';
import { channelValues, tracePixel } from '../../../src/engine/status/trace.js';
import { waitSkipping } from '../../engine/seen.js';
import { fseq, gif, PACKERS, playOn, png, saved, startPlaying } from '../../support/media.js';
import { hasNamespaces, privateComputer } from '../../support/network.js';
import { eventually } from '../../support/processes.js';
import { directWall, runBridge } from '../../support/running.js';
import { gridLevels } from '../../support/literal.js';
import { makeWall } from '../../support/walls.js';
import { pcapngHeader, pcapngPacket } from '../../../src/protocols/capture/write.js';
import { encodeSacnData } from '../../../src/protocols/sacn.js';
import { BLUE, cid, RED, solid, stage } from '../../support/stage.js';

/** The looks of a looped recording of `frames` frames, 40 a second. `desksAt` gives each frame's senders. */
function looped(frames, forMs, desksAt) {
  const blocks = Array.from({ length: frames }, (_, frame) =>
    desksAt(frame).flatMap(({ priority, colour, afterMs = 0 }) =>
      [1, 2].map((universe) => {
        const fields = { cid: cid(priority), name: 'Desk', universe, priority, sequence: frame, slots: solid(colour) };
        const datagram = { address: '10.0.0.2', sourcePort: 5568, port: 5568, payload: encodeSacnData(fields) };
        return pcapngPacket(datagram, frame * 25 + afterMs);
      }),
    ),
  );
  return playOn(stage(), Buffer.concat([pcapngHeader(), ...blocks.flat()]), { forMs, loops: true });
}

test("a loop does not show the recording's backup each time round", () => {
  const put = vi.spyOn(RecordingPicture.prototype, 'put');
  const rig = looped(10, 3000, () => [
    { priority: 50, colour: BLUE },
    { priority: 100, colour: RED, afterMs: 20 },
  ]);
  const { outOfOrder } = put.mock.contexts[0].receiver.counts.drops;
  put.mockRestore();
  expect([rig.looks, outOfOrder]).toEqual([['0,0,255', '255,0,0'], 0]);
});

test('a console that took over late in a recording does not cover its start', () => {
  const rig = looped(80, 2200, (frame) => [
    { priority: 50, colour: BLUE },
    ...(frame >= 60 ? [{ priority: 100, colour: RED }] : []),
  ]);
  expect(rig.looks).toEqual(['0,0,255', '255,0,0', '0,0,255']);
});

const greys = (values) => values.map((value) => Buffer.alloc(768, value));
const recordingOf = (values) =>
  Buffer.concat([
    pcapngHeader(),
    ...values.flatMap((value, frame) =>
      [1, 2].map((universe) => {
        const payload = encodeSacnData({ cid: cid(1), name: 'Desk', universe, sequence: frame, slots: solid([value]) });
        return pcapngPacket({ address: '10.0.0.2', sourcePort: 5568, port: 5568, payload }, frame * 50);
      }),
    ),
  ]);
const FILES = {
  'a raw sequence': (values) => fseq(greys(values)),
  'a packed sequence': (values) => fseq(greys(values), { packer: PACKERS.zlib, perBlock: 1 }),
  'a recording': recordingOf,
  'an animation': (values) =>
    gif(
      16,
      16,
      values.map((v) => v * 0x10101),
      values.map((_, pixels) => ({ delay: 5, pixels })),
    ),
  'a still': ([value]) => png(16, 16, () => [value]),
};
const firstLevels = (rig) => new Set(rig.ticks.splice(0).map(({ look }) => parseInt(look)));
const codes = (rig) => rig.warnings.map(({ code }) => code);

describe.each(Object.entries(FILES))('%s that is looping', (kind, fileOf) => {
  const shownOf = (values) => new Set(kind === 'a still' ? [values[0]] : values);
  const [before, after] = [
    [10, 11, 12, 13],
    [20, 21, 22, 23],
  ];
  const playing = () => {
    const path = saved(fileOf(before));
    return {
      path,
      rig: waitSkipping(startPlaying(stage({ input: { onLoss: 'blank' } }), path, { loops: true }), 1000),
    };
  };

  test('holds its picture while it is slowly overwritten, says so, and then plays the new file', () => {
    const { path, rig } = playing();
    expect(firstLevels(rig)).toEqual(shownOf(before));
    const whole = fileOf(after);
    for (const share of [0, 0.3, 0.62]) {
      writeFileSync(path, whole.subarray(0, Math.floor(whole.length * share)));
      waitSkipping(rig, 1000).ticks.length = 0;
      const held = [...firstLevels(waitSkipping(rig, 3000))];
      expect([held.length, before.includes(held[0])]).toEqual([1, true]);
      expect(rig.warnings).toMatchObject([{ code: 'playback-held', message: expect.stringContaining(path) }]);
    }
    writeFileSync(path, whole);
    expect(firstLevels(waitSkipping(rig, 2000))).not.toContain(0);
    expect([firstLevels(waitSkipping(rig, 1000)), codes(rig)]).toEqual([shownOf(after), []]);
  });

  test.each(Object.keys(FILES))('gives way to %s that takes its name, and again to another', (other) => {
    const { path, rig } = playing();
    for (const value of [40, 50]) {
      writeFileSync(`${path}.new`, FILES[other]([value, value]));
      renameSync(`${path}.new`, path);
      expect(firstLevels(waitSkipping(rig, 3000))).not.toContain(0);
      expect([rig.wait(100).look, codes(rig)]).toEqual([`${value},${value},${value}`, []]);
    }
  });

  test('outlasts being deleted and put back', () => {
    const { path, rig } = playing();
    rmSync(path);
    expect(firstLevels(waitSkipping(rig, 15_000))).not.toContain(0);
    writeFileSync(path, fileOf(after));
    utimesSync(path, 1, 1);
    waitSkipping(rig, 3000).ticks.length = 0;
    expect(firstLevels(waitSkipping(rig, 1000))).toEqual(shownOf(after));
  });
});

test('a sequence that a reload moves off the wall says so, and comes back with the next', () => {
  const rig = playOn(stage(), fseq(greys([7, 7])), { forMs: 200, loops: true });
  rig.engine.reload(makeWall({ input: { ddpOffset: 9000 } }));
  expect(rig.wait(200).warnings).toContainEqual(
    expect.objectContaining({ message: expect.stringMatching(/none of it would be seen/) }),
  );
  rig.engine.reload(makeWall());
  expect([rig.wait(200).look, codes(rig)]).toEqual(['7,7,7', []]);
});

test.each([
  ['hold', '9,9,9'],
  ['blank', '0,0,0'],
])('a file that ends is a desk that is lost: onLoss %s', (onLoss, look) => {
  for (const file of [fseq(greys([8, 9])), recordingOf([8, 9])]) {
    const rig = playOn(stage({ input: { onLoss } }), file, { forMs: 2000 });
    expect([rig.look, codes(rig)]).toEqual(['9,9,9', []]);
    expect([waitSkipping(rig, 1000).look, codes(rig)]).toEqual([look, ['no-data']]);
  }
});

test("frames at the wall's own rate are all shown, though its ticks come a little early or late", () => {
  const values = Array.from({ length: 200 }, (_, at) => at + 1);
  const { engine, ticks } = startPlaying(stage({ fps: 40 }), saved(fseq(greys(values), { stepMs: 25 })));
  for (let tick = 0; tick < 205; tick++) engine.advance(engine.dueMs + [0, -0.9, 0.9][tick % 3]);
  expect([...new Set(ticks.map(({ look }) => parseInt(look)))]).toEqual(values);
});

test('the status, a pixel and a universe name the file only where it is seen', () => {
  const rig = startPlaying(
    stage(),
    saved(
      png(1, 1, () => [7]),
      'logo.png',
    ),
  );
  const [file, desk] = ['playback:ddp:logo.png', expect.stringMatching(/^sacn:/)];
  const { sources, universes } = inputStatus(rig.repeat(600, 25, () => rig.sacn(1, solid(RED))).engine, rig.now);
  expect(sources).toMatchObject([{ id: desk }, { id: file, protocol: 'ddp', origin: 'playback', active: true }]);
  expect(universes.map(({ winners }) => winners)).toEqual([[desk], [file]]);
  const { x, y } = rig.wall.modules.at(-1);
  expect(tracePixel(rig.engine, 0, 0).channels[0]).toMatchObject({ value: 255, source: desk });
  expect(tracePixel(rig.engine, x, y).channels[0]).toMatchObject({ value: 7, source: file });
  expect([1, 2].map((universe) => channelValues(rig.engine, universe)[0])).toEqual([255, 7]);
  expect(inputStatus(rig.repeat(600, 25, () => rig.sacnWall(RED)).engine, rig.now).sources).toMatchObject([
    { id: desk },
  ]);
});

test.skipIf(!hasNamespaces)('run --play --loop outlasts its file being emptied and written again', async () => {
  const sequence = (value) => fseq(Array(4).fill(Buffer.alloc(48 * 16 * 3, value)));
  const path = saved(sequence(77));
  const bridge = await runBridge(await privateComputer(), directWall(), ['--play', path, '--loop']);
  await bridge.shows(gridLevels(() => [77, 77, 77]));
  writeFileSync(path, '');
  await eventually(() => bridge.status().warnings.some(({ code }) => code === 'playback-held'));
  writeFileSync(path, sequence(88));
  await bridge.shows(gridLevels(() => [88, 88, 88]));
  expect(bridge.status().warnings).toEqual([]);
});
