import { describe, expect, it, vi } from 'vitest';
import { outputWarnings } from '../../src/output/lifecycle/warnings.js';
import { hearQuestions, statusRecords } from '../../src/simulation/board/answers.js';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { makeWall } from '../support/walls.js';
import { SharedLine } from './shared-line.js';
import { settingsFor, startOutput } from './show.js';

vi.mock('../../src/output/links/serial-device.js', () => import('./shared-line.js'));

/** `older` never answers a question. `unasked` answers once a second while it is alone, as on a UART. */
function modelBoard(addresses, baud, { older = false, unasked = false, delayMs = 1 } = {}) {
  const board = new VirtualBoard({ addresses });
  const isAsked = hearQuestions(board);
  let status;
  return {
    board,
    play(bytes, ms) {
      status ??= statusRecords(board);
      if (bytes.length > 0) board.push(bytes, ms);
      const answers = (bytes.length > 0 && isAsked(bytes) && !older) || (unasked && board.isAlone && ms % 1000 === 0);
      const record = answers ? status() : undefined;
      return record
        ? [{ fromMs: ms + delayMs, toMs: ms + delayMs + (record.length * 10_000) / baud, bytes: record }]
        : [];
    },
  };
}

function lineOf(modules, baud, boards, settings = {}) {
  const wall = makeWall({ grid: { columns: modules, rows: 1 } });
  let [rig, seed] = [undefined, 0];
  const line = new SharedLine(baud, boards, () => {
    rig = startOutput(wall, `serial:/dev/line?baud=${baud}`, { isTicking: false });
    rig.output.reload(wall, { ...rig.output.settings, ...settings });
    return () => (rig.show(seed++), rig.tick());
  });
  const status = () => rig.output.status();
  const questions = () => line.turns.filter(({ bytes }) => bytes[5] === 5);
  const warnings = () => outputWarnings([status()]).map(({ message }) => message.replace(/.*? with /, ''));
  return Object.assign(line, { wall, output: rig.output, status, questions, warnings });
}

describe('boards on a shared line', () => {
  it.each([
    [3, 2_000_000, 2500],
    [12, 2_000_000, 2500],
    [24, 115_200, 6000],
  ])('%i at %i baud are each heard within %i ms, in silence, and lose no record', (count, baud, withinMs) => {
    const boards = Array.from({ length: count }, (_, address) => modelBoard([address], baud, { delayMs: 14 }));
    const line = lineOf(count, baud, boards).run(8000);
    for (let second = 0; second < 6; second++) {
      const heard = line.run(1000).status().sharedLine.boards;
      expect(heard.filter(({ silentMs, faults }) => silentMs < withinMs && faults.length === 0)).toHaveLength(count);
    }
    expect(line.collisions).toEqual([]);
    expect(boards[0].board.counters).toMatchObject({ lostRecords: 0, lateRecords: 0, unknown: 0, damaged: 0 });
    const sent = boards[0].board.counters.pictures / 14;
    expect(sent).toBeGreaterThan(0.7 * Math.min(60, baud / 10 / (192 * count + 52)));
  });

  it("are named by their modules' addresses in the wall, while they are dead and no longer", () => {
    const boards = [[10, 11], [12], [13]].map((addresses) => modelBoard(addresses, 1e6));
    const line = lineOf(4, 1e6, boards, { firstAddress: 10 }).run(3000);
    for (const index of [0, 2, 0]) {
      boards[index].isStopped = true;
      expect(line.run(4000).warnings()).toEqual([
        expect.stringMatching(index ? /^module 3, has gone quiet/ : /^modules 0-1, has gone quiet/),
      ]);
      boards[index].isStopped = false;
      expect(line.run(2100).warnings().join()).not.toMatch(/quiet/);
    }
  });

  it('that are older cost few pictures and raise no alarm, and one that is powered late is found', () => {
    const boards = [0, 1, 2, 3].map((address) => modelBoard([address], 1e6, { older: address < 2 }));
    boards[3].isStopped = true;
    const line = lineOf(4, 1e6, boards).run(4000);
    expect(line.status().sharedLine).toMatchObject({ boards: [{ modules: [2] }], unheardModules: [0, 1, 3] });
    boards[3].isStopped = false;
    const before = boards[0].board.counters.pictures;
    expect(line.run(10_000).status().sharedLine.unheardModules).toEqual([0, 1]);
    expect(boards[0].board.counters.pictures - before).toBeGreaterThan(585);
    expect(line.warnings()).toEqual([]);
  });

  it('are not missed once a reload has taken their modules off the line', () => {
    const line = lineOf(
      3,
      1e6,
      [0, 1, 2].map((address) => modelBoard([address], 1e6)),
    ).run(3000);
    line.boards[2].isStopped = true;
    line.output.reload(line.wall, settingsFor(line.wall, line.output.settings.target.text, [0, 1]));
    expect([line.run(6000).warnings(), line.status().sharedLine.boards.length]).toEqual([[], 2]);
  });
});

describe('a board that is alone on its line', () => {
  it('is never asked if it answers by itself, and is not missed when an older one must then share the line', () => {
    const line = lineOf(2, 1e6, [modelBoard([0], 1e6, { older: true, unasked: true })], { addresses: [0] }).run(6000);
    expect([line.questions(), line.status().board]).toMatchObject([[], { addresses: [0], faults: [] }]);
    line.output.reload(line.wall, settingsFor(line.wall, line.output.settings.target.text));
    expect([line.run(6000).warnings(), line.status().board]).toEqual([[], null]);
  });

  it('is asked if it does not, as on RS-485', () => {
    const line = lineOf(2, 1e6, [modelBoard([0, 1], 1e6)]).run(9000);
    expect(line.status().board).toMatchObject({ addresses: [0, 1], faults: [] });
    line.boards[0].isStopped = true;
    expect(line.run(4000).warnings()).toEqual([expect.stringMatching(/^modules 0-1, has gone quiet/)]);
  });
});
