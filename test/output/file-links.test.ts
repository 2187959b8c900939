import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readStream } from '../../src/stream/read-stream.js';
import { scratch } from '../support/files.js';
import { eventually, sleep } from '../support/processes.js';
import { makeWall } from '../support/walls.js';
import { hasSocat, PLACES, startPty } from './far-ends.js';
import { startOutput } from './show.js';

describe('a file output', () => {
  it('replaces the file, and gets every tick, however fast they come', async () => {
    const path = scratch({ out: 'old' })('out');
    const rig = startOutput(makeWall(), `${path}?format=levels`, { isTicking: false, addresses: [1, 2] });
    const pictures = Array.from({ length: 200 }, (_, seed) => {
      const levels = rig.show(seed);
      rig.tick();
      return levels.slice(192, 576);
    });
    await rig.output.close();
    const { records, damage } = readStream(readFileSync(path));
    expect(damage).toEqual([]);
    expect(records.slice(1).map(({ payload }) => payload.join())).toEqual(pictures.map((levels) => levels.join()));
    expect(rig.output.status()).toMatchObject({ skipped: 0, records: 201, modules: 2 });
  });

  it('is a failure while its folder is away, and not once it is back', async () => {
    const path = scratch();
    const rig = startOutput(makeWall(), path('stick/out'));
    rig.show(1);
    await rig.output.opened;
    expect(rig.output.failure).toMatch(/stick\/out: no such file or folder/);
    mkdirSync(path('stick'));
    await eventually(() => rig.output.status().records >= 2);
    expect([rig.output.failure, rig.events()]).toEqual([undefined, ['down', 'up']]);
  });

  it.skipIf(!existsSync('/dev/full'))(
    'stays down, and says so once, while the disk stays full (needs /dev/full)',
    async () => {
      const rig = startOutput(makeWall(), '/dev/full');
      await rig.becomes('down');
      await sleep(500);
      expect([rig.output.failure, rig.events()]).toEqual([expect.stringMatching(/the disk is full/), ['up', 'down']]);
    },
  );

  it('does not put a file in the place of a FIFO that was removed', async () => {
    const { to } = PLACES.fifo();
    const rig = startOutput(makeWall(), to);
    rmSync(to);
    await sleep(400);
    expect([existsSync(to), rig.output.status().state]).toEqual([false, 'down']);
  });

  it.skipIf(!hasSocat)('sends a serial port to serial:, which does not alter bytes (needs socat)', async () => {
    const path = scratch()('tty');
    await startPty(path);
    expect(startOutput(makeWall(), path).output.failure).toContain(`write serial:${path}?baud=N`);
  });
});
