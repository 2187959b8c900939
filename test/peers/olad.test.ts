import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { privateComputer } from '../support/network.js';
import { hasOlad, startOlad } from '../support/olad.js';
import { eventually } from '../support/processes.js';
import { loadWall } from '../../src/profile/wall.js';
import { repo, scratch } from '../support/files.js';
import { lastLevels } from '../support/literal.js';
import { directWall, runBridge } from '../support/running.js';

describe.skipIf(!hasOlad)('real olad', () => {
  test('discovers the bridge, drives four universes, and finds each module by RDM', async () => {
    const desk = await privateComputer();
    const bridge = await runBridge(
      await desk.peer(),
      directWall({ grid: { columns: 4, rows: 2 }, patch: { artnet: 1 } }),
    );
    const { patch } = await startOlad(desk);
    patch('ArtNet', 'out', 4);

    const slots = (universe) => Array.from({ length: 384 }, (_, channel) => (channel + 10 * universe) % 256);
    // olad sends only to nodes that have answered its poll, so the picture is proof of discovery.
    await eventually(() => {
      for (const universe of [1, 2, 3, 4])
        desk.run('ola_set_dmx', ['-u', String(universe), '-d', slots(universe).join()]);
      return lastLevels(bridge.stream()).size === 8;
    });
    await bridge.shows(
      new Map(
        [...Array(8).keys()].map((address) => [
          address,
          slots(1 + (address >> 1))
            .slice((address % 2) * 192)
            .slice(0, 192),
        ]),
      ),
    );

    const found = [];
    for (const universe of ['1', '2', '3', '4']) {
      const uids = desk
        .run('ola_rdm_discover', ['-u', universe, universe === '1' ? '--full' : '--incremental'])
        .trim()
        .split('\n');
      for (const uid of uids) {
        const get = (pid) => desk.run('ola_rdm_get', ['-u', universe, '--uid', uid, pid]);
        found.push([
          /Module \d+/.exec(get('device_label'))[0],
          Number(/DMX Start Address: (\d+)/i.exec(get('device_info'))[1]),
        ]);
        if (found.length === 1)
          expect(desk.run('ola_rdm_set', ['-u', universe, '--uid', uid, 'dmx_start_address', '5'])).toMatch(
            /write protect/i,
          );
      }
    }
    expect(found).toEqual([...Array(8).keys()].map((address) => [`Module ${address}`, 1 + 192 * (address % 2)]));
  });

  test('swaps two modules by RDM, and under --edit the profile keeps that, and its comments', async () => {
    const desk = await privateComputer();
    const text = `# Foyer\npanel: ${repo('test/data/plain-panel.yaml')}\ngrid: { columns: 2, rows: 2 } # four tiles\npatch: { mode: direct, artnet: 1 }\ninput: { readdress: true }\n`;
    const wall = scratch({ 'wall.yaml': text })('wall.yaml');
    const bridge = await runBridge(await desk.peer(), wall, ['--edit']);
    (await startOlad(desk)).patch('ArtNet', 'out', 1);
    const uids = await eventually(() => desk.run('ola_rdm_discover', ['-u', '1', '--full']).match(/\S+/g));
    const move = (module, channel) =>
      expect(desk.run('ola_rdm_set', ['-u', '1', '--uid', uids[module], 'dmx_start_address', channel])).toBe('');

    move(0, '193');
    await bridge.says(/not saved[^]*overlap/);
    expect(readFileSync(wall, 'utf8')).toBe(text);
    move(1, '1');
    const slots = [...Array(192).fill(1), ...Array(192).fill(2)].join();
    await eventually(() => {
      desk.run('ola_set_dmx', ['-u', '1', '-d', slots]);
      const levels = lastLevels(bridge.stream());
      return levels.get(0)?.[0] === 2 && levels.get(1)[0] === 1;
    });
    await bridge.stop();
    const starts = loadWall(wall).modules.map(({ universe, channel }) => `${universe}/${channel}`);
    expect(starts).toEqual(['1/193', '1/1', '2/1', '2/193']);
    expect(readFileSync(wall, 'utf8')).toMatch(/^# Foyer\n[^]*# four tiles/);
  });
});
