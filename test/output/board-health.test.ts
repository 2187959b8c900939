import { describe, expect, it, onTestFinished } from 'vitest';
import { BoardHealth } from '../../src/output/lifecycle/board-health.js';
import { parseTarget } from '../../src/output/targets/parse.js';
import { outputWarnings } from '../../src/output/lifecycle/warnings.js';
import { encodeBoardStatus } from '../../src/stream/board-status.js';
import { listenAsBoard } from '../../src/simulation/board/listen.js';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { eventually } from '../support/processes.js';
import { makeWall } from '../support/walls.js';
import { arrives, freePort, hasSocat, PLACES } from './far-ends.js';
import { QUICK_PAPER, startShow, TcpBoard, wallFolder, whiten } from './lasting/rig.js';
import { startOutput } from './show.js';

const PAIR = { grid: { columns: 2, rows: 1 } };
const WELL = {
  addresses: [0, 1],
  takesAnyAddress: false,
  firmware: 'test 1.0',
  uptimeSeconds: 100,
  startedAfterFault: false,
  goodRecords: 500,
  damagedRecords: 0,
  unusableRecords: 0,
};
const answer = (changes = {}) => encodeBoardStatus({ ...WELL, ...changes });

describe("a board's answers", () => {
  function watched() {
    const watch = new BoardHealth({ missed: () => undefined, restarted: () => undefined });
    watch.linked(0);
    watch.push(answer(), 1000);
    return { watch, faultsAt: (ms) => watch.report(() => [0, 1], ms)?.faults };
  }

  it.each([
    [{ uptimeSeconds: 101 }, []],
    [{ uptimeSeconds: 1 }, ['restarted']],
    [{ goodRecords: 3 }, ['restarted']],
    [{ damagedRecords: 2 }, ['damage']],
    [{ unusableRecords: 2 }, ['unusable']],
    [{ addresses: [1, 2] }, ['wrong-address']],
    [{ addresses: [], takesAnyAddress: true }, []],
  ])('%j mean %j, until it is well again', (changes, faults) => {
    const { watch, faultsAt } = watched();
    watch.push(answer(changes), 2000);
    expect(faultsAt(2500)).toEqual(faults);
    watch.push(answer({ ...changes, addresses: [0, 1] }), 70_000);
    expect(faultsAt(70_000)).toEqual([]);
  });

  it('are missed after a few seconds, but not from another board', () => {
    const [alone, swapped] = [watched(), watched()];
    swapped.watch.linked(2000);
    expect([alone.faultsAt(4000), alone.faultsAt(5000), alone.faultsAt(99_000)]).toEqual([[], ['quiet'], ['quiet']]);
    expect(swapped.faultsAt(99_000)).toBeUndefined();
  });

  it.each([
    [400, []],
    [200, ['restarted']],
  ])('tell a restart from a long break: uptime %i after 300 s', (uptimeSeconds, faults) => {
    const { watch, faultsAt } = watched();
    watch.linked(300_000);
    watch.push(answer({ uptimeSeconds, damagedRecords: 1 }), 301_000);
    expect(faultsAt(301_000)).toEqual(faults);
  });

  it('reach the status from a virtual board on TCP, which is told its cure', async () => {
    const to = `tcp://127.0.0.1:${await freePort()}`;
    const listener = await listenAsBoard(parseTarget(to), new VirtualBoard({ addresses: [4, 5] }), () => undefined);
    onTestFinished(() => listener.close());
    const { output } = startOutput(makeWall(PAIR), to);
    expect(output.status().board).toBeNull();
    expect(await eventually(() => output.status().board)).toMatchObject({
      addresses: [4, 5],
      missingAddresses: [0, 1],
    });
    expect(outputWarnings([output.status()])).toMatchObject([
      { code: 'board-wrong-address', cure: expect.stringContaining('firstAddress: 4') },
    ]);
  });

  it.skipIf(!hasSocat)('are found among its prints on a serial line, and missed (needs socat)', async () => {
    const place = PLACES.serial();
    const end = await place.start();
    const rig = startOutput(makeWall(PAIR), place.to);
    await arrives(end, rig.show(1));
    end.socat.child.stdin.write(Buffer.concat([Buffer.from('booting...\r\nEWDS'), answer()]));
    expect(await eventually(() => rig.output.status().board)).toMatchObject({ firmware: 'test 1.0' });
    await eventually(() => outputWarnings([rig.output.status()])[0]?.code === 'board-quiet');
  });

  it.each([{ uptimeSeconds: 0 }, { damagedRecords: 1 }])('%j has e-paper drawn again', async (changes) => {
    const board = new TcpBoard();
    const show = startShow(wallFolder()({ panel: QUICK_PAPER, outputs: [{ to: await board.listen() }] }));
    await eventually(() => board.socket);
    board.socket.write(answer());
    await whiten(show, board, 1);
    board.socket.write(answer(changes));
    await eventually(() => board.updates.length === 2);
    expect(board.updates[1].payload).toEqual(board.updates[0].payload);
  });
});
