import { describe, expect, it } from 'vitest';
import { makeWall } from '../support/walls.js';
import { arrives, hasSocat, PLACES } from './far-ends.js';
import { settingsFor, startOutput } from './show.js';

const PAIR = { grid: { columns: 2, rows: 1 } };

for (const [kind, makePlace] of Object.entries(PLACES)) {
  const needsPty = kind === 'serial' || kind === 'dmx';
  describe.skipIf(needsPty && !hasSocat)(`a ${kind} output${needsPty ? ' (needs socat)' : ''}`, () => {
    it('is waited for, lost and found again, and gets the current picture each time', async () => {
      const place = await makePlace();
      const rig = startOutput(makeWall(PAIR), place.to);
      const first = rig.show(1);
      await rig.output.opened;
      await rig.becomes('down');
      expect(rig.output.status().reason).toMatch(/listens|no device|no program/);

      const end = await place.start();
      await arrives(end, first);
      await rig.becomes('up');
      await arrives(end, rig.show(2));
      await end.stop();
      rig.show(3);
      await rig.becomes('down');

      const current = rig.show(4);
      const next = await place.start();
      await arrives(next, current);
      // UDP cannot know that nobody listens until it has sent something, so it starts as up.
      expect(rig.events().join()).toMatch(/^(up,)?down,up,down(,up)?$/);
      expect(rig.output.failure).toBeUndefined();
      if (next.board) {
        expect(next.board.descriptor.modules).toHaveLength(2);
        expect(next.board.counters).toMatchObject({ damaged: 0, lostRecords: 0 });
      }
    });

    it('keeps its link through a reload, and sends the last picture as it closes', async () => {
      const place = await makePlace();
      const end = await place.start();
      const rig = startOutput(makeWall(PAIR), place.to);
      await arrives(end, rig.show(1));
      const renamed = makeWall({ ...PAIR, name: 'Renamed' });
      rig.output.reload(renamed, settingsFor(renamed, place.to));
      await arrives(end, rig.show(2));
      const last = rig.show(3);
      await rig.output.close(rig.state());
      await arrives(end, last);
      expect(rig.events()).toEqual(['up']);
      expect(rig.output.status()).toMatchObject({ target: place.to, modules: 2, connections: 1 });
      if (end.board) {
        expect(end.board.descriptor.name).toBe('Renamed');
        expect(end.board.counters).toMatchObject({ bytes: rig.output.status().bytes, lostRecords: 0 });
      }
    });
  });
}
