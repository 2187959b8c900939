import { describe, expect, it, vi } from 'vitest';
import { outputWarnings } from '../../src/output/lifecycle/warnings.js';
import { encodeQuestion } from '../../src/stream/question.js';
import { SharedLine } from '../output/shared-line.js';
import { startOutput } from '../output/show.js';
import { hasArmCompiler, imageOf, randomLevels, serialLine, statusesIn, wallWith } from './images-and-streams.js';
import { Pico } from './pico.js';

vi.mock('../../src/output/links/serial-device.js', () => import('../output/shared-line.js'));

const BAUD = 1_000_000;
const REQUEST = { board: 'pico', input: 'stream', baud: BAUD };

/** A Pico behind an RS-485 transceiver: the line gets only what it sends while its driver is on. */
function onLine(pico, startMs = 0) {
  let turns = 0;
  return {
    play(bytes, untilMs) {
      pico.runUntil(untilMs - startMs - bytes.length * (10_000 / BAUD));
      pico.send(bytes, { atOnce: 16 }).runUntil(untilMs - startMs);
      const ended = pico.driven.slice(turns).filter(({ toMs }) => toMs !== undefined);
      turns += ended.length;
      return ended.map((turn) => ({
        fromMs: turn.fromMs + startMs,
        toMs: turn.toMs + startMs,
        bytes: Buffer.from(turn.bytes),
      }));
    },
  };
}

describe.skipIf(!hasArmCompiler)('Picos on a shared line, in rp2040js (needs arm-none-eabi-gcc)', () => {
  it('are heard in turn, and each of three is named with its modules when it stops', { timeout: 180_000 }, () => {
    const wall = wallWith({ rate: 1 }, { grid: { columns: 11, rows: 1 } });
    const wide = (modules) => imageOf(wall, { ...REQUEST, driver: 'hv57708', modules });
    const images = [wide([0, 1, 2, 3, 4, 5, 6, 7]), imageOf(wall, REQUEST), wide([9, 10])];
    const boards = images.map((image) => onLine(new Pico(image, { address: 8, isWatched: false })));
    let rig;
    const line = new SharedLine(BAUD, boards, () => {
      rig = startOutput(wall, `serial:/dev/line?baud=${BAUD}`, { isTicking: false });
      rig.show(1);
      return rig.tick;
    });
    const warnings = () =>
      outputWarnings([rig.output.status()]).map(({ code, message }) => `${code} ${/with (.*?),/.exec(message)[1]}`);

    line.run(2500);
    expect(rig.output.status().sharedLine).toMatchObject({
      boards: [[0, 1, 2, 3, 4, 5, 6, 7], [8], [9, 10]].map((modules) => ({ modules, damagedRecords: 0, faults: [] })),
      unheardModules: [],
    });
    const names = ['modules 0-7', 'module 8', 'modules 9-10'].map((name) => `board-quiet ${name}`);
    for (const [index, board] of boards.entries()) {
      board.isStopped = true;
      line.run(4000);
      expect(warnings()).toEqual(names.slice(0, index + 1));
    }
    boards[1] = onLine(new Pico(images[1], { address: 8, isWatched: false }), line.ms);
    line.run(2200);
    expect(warnings()).toEqual([names[0], 'board-restarted module 8', names[2]]);
    expect(line.collisions).toEqual([]);
  });

  it('turn the driver on only around the answer to their own question, while the bridge still waits', () => {
    const wall = wallWith({ rate: 2 });
    const pico = new Pico(imageOf(wall, REQUEST), { address: 2 }).run(1);
    const ask = (address, withinMs = 15) => encodeQuestion({ address, withinMs }, 0, 1);
    const picture = serialLine(wall)(randomLevels(wall, 'a'));
    const damaged = ask(2).map((byte, at) => (at === 20 ? byte ^ 1 : byte));
    pico.send(picture).run(5).send(ask(1)).run(5).send(damaged).run(5).send(ask(2, 0)).run(5);
    pico.send(Buffer.concat([ask(2), picture.subarray(0, 8)]), { atOnce: 20 }).run(5);
    // One that is found only when the line falls silent, inside a record that was cut, is stale.
    pico.send(Buffer.concat([picture.subarray(0, 100), ask(2)])).runUntil(1100);
    expect([pico.said, pico.driven]).toEqual([[], []]);

    const askedMs = pico.send(ask(2)).ms;
    const [{ fromMs, toMs, bytes }, ...more] = pico.run(20).driven;
    expect([statusesIn(bytes), more]).toMatchObject([[{ addresses: [2] }], []]);
    expect(fromMs - askedMs).toBeLessThan(1);
    expect(toMs - fromMs - bytes.length / 100).toBeLessThan(0.1);
  });
});
