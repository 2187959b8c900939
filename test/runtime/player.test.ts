import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Player } from '../../src/runtime/player.js';
import { pcapngHeader, pcapngPacket } from '../../src/protocols/capture/write.js';
import { encodeSacnData } from '../../src/protocols/sacn.js';
import { BLUE, cid, RED, solid, stage } from '../support/stage.js';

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
  const folder = mkdtempSync(join(tmpdir(), 'ewd-player-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'show.pcapng'), Buffer.concat([pcapngHeader(), ...blocks.flat()]));
  const rig = stage();
  const player = new Player(join(folder, 'show.pcapng'), true, () => undefined);
  rig.repeat(forMs, 5, () => player.advance(rig.engine.receiver, rig.now));
  player.close();
  return rig;
}

test("a loop does not show the recording's backup each time round", () => {
  const rig = looped(10, 3000, () => [
    { priority: 50, colour: BLUE },
    { priority: 100, colour: RED, afterMs: 20 },
  ]);
  expect([rig.looks, rig.drops.outOfOrder]).toEqual([['0,0,255', '255,0,0'], 0]);
});

test('a console that took over late in a recording does not cover its start', () => {
  const rig = looped(80, 2200, (frame) => [
    { priority: 50, colour: BLUE },
    ...(frame >= 60 ? [{ priority: 100, colour: RED }] : []),
  ]);
  expect(rig.looks).toEqual(['0,0,255', '255,0,0', '0,0,255']);
});
