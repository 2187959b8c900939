import { describe, expect, test } from 'vitest';
import { privateComputer } from '../support/network.js';
import { hasOlad, startOlad } from '../support/olad.js';
import { eventually } from '../support/processes.js';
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
});
