import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { outputWarnings } from '../../src/output/lifecycle/warnings.js';
import { parseTarget } from '../../src/output/targets/parse.js';
import { render } from '../../src/runtime/offline/render.js';
import { listenAsBoard } from '../../src/simulation/board/listen.js';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { encodeBoardStatus } from '../../src/stream/board-status.js';
import { Kind } from '../../src/stream/record.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { CLI, eventually, hasProgram } from '../support/processes.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { range } from '../drive/stage.js';
import { freePort } from './far-ends.js';
import { Meter, QUICK_PAPER, startShow, wallFolder, whiten } from './lasting/rig.js';

/** `looks` lists each different level that its first pixel has shown. */
async function startBoard(options) {
  const [to, looks, meter] = [`tcp://127.0.0.1:${await freePort()}`, [], new Meter()];
  const board = new VirtualBoard({
    onRecord: (record) => void (record.kind === Kind.drive && meter.take(record)),
    onPicture() {
      const level = board.levelsOf(board.addresses[0])?.[0];
      if (level !== looks.at(-1)) looks.push(level);
    },
  });
  const listener = await listenAsBoard(parseTarget(to), board, () => undefined, options);
  onTestFinished(() => listener.close());
  return { to, board, looks, meter };
}

const statesOf = (show) => show.outputs.statuses.map(({ state }) => state).join();
const warningsOf = ({ outputs }) => [...outputWarnings(outputs.statuses), ...outputs.warnings].map(({ code }) => code);

async function twoBridges() {
  const boards = [await startBoard(), await startBoard()];
  const outputs = boards.map(({ to }, at) => ({ to, modules: String(at) }));
  const wall = wallFolder()({ panel: PLAIN_PANEL, grid: { columns: 2, rows: 1 }, outputs });
  const start = (level) => {
    const show = startShow(wall);
    show.send([level]);
    return show;
  };
  const shows = (...looks) =>
    eventually(
      () => boards.every((each) => each.looks.join() === looks.join()),
      () => boards.map((each) => each.looks).join(' / '),
    );
  const first = start(10);
  await shows(10);
  const second = start(20);
  await eventually(
    () => statesOf(second) === 'standby,standby' && first.outputs.statuses.every(({ owner }) => owner.standbys === 1),
  );
  return { boards, first, second, start, shows };
}

describe('a second bridge', () => {
  it('stands by, names the owner, and has the wall with no blackout when that stops', async () => {
    const { boards, first, second, start, shows } = await twoBridges();
    expect(second.outputs.statuses[0].reason).toMatch(new RegExp(`obeys .*process ${process.pid}, at 127.0.0.1`));
    expect([warningsOf(second), second.said('output-standby').length]).toEqual([[], 2]);
    await first.stop();
    await shows(10, 20);
    const back = start(30);
    await eventually(() => statesOf(back) === 'standby,standby');
    await back.stop();
    await eventually(() => second.outputs.statuses.every(({ owner }) => owner.standbys === 0));
    await second.stop();
    await shows(10, 20, 0);
    start(40);
    await shows(10, 20, 0, 40);
    expect(boards[0].board.counters).toMatchObject({ lostRecords: 0, unknown: 0, damaged: 0 });
  });

  it('is handed the wall from either side, and a double tap changes nothing', async () => {
    const { first, second, shows } = await twoBridges();
    const looks = [10];
    for (const [show, isOwner, next, level] of [
      [first, false, second, 20],
      [first, true, first, 10],
      [second, true, second, 20],
      [second, false, first, 10],
    ]) {
      show.outputs.ownership.handOver(isOwner);
      show.outputs.ownership.handOver(isOwner);
      looks.push(level);
      await shows(...looks);
      await eventually(() => statesOf(next === first ? second : first) === 'standby,standby');
      show.outputs.ownership.handOver(isOwner);
    }
    await second.stop();
    await eventually(() => first.outputs.statuses.every(({ owner }) => owner.standbys === 0));
    expect(() => first.outputs.ownership.handOver(false)).toThrow(/standby/);
    await shows(...looks);
  });

  it('takes the wall back at one tap, straight after handing it over, whichever has the higher id', async () => {
    const { first, second, shows } = await twoBridges();
    const looks = [10];
    const tap = async (show, isOwner) => {
      show.outputs.ownership.handOver(isOwner);
      looks.push(30 - looks.at(-1));
      await shows(...looks);
      await eventually(() => statesOf(looks.at(-1) === 10 ? second : first) === 'standby,standby');
    };
    for (const owner of [first, second, first, second])
      for (const isOwner of [false, true, false]) await tap(owner, isOwner);
    expect([statesOf(first), statesOf(second)]).toEqual(['up,up', 'standby,standby']);
  });

  it('is reported by the first, on a board that answers no claims', async () => {
    const { to, looks } = await startBoard({ silent: true });
    const wall = wallFolder()({ panel: PLAIN_PANEL, outputs: [{ to }] });
    const first = startShow(wall);
    first.send([10]);
    await eventually(() => looks.length === 1);
    expect(warningsOf(first)).toEqual([]);
    expect(() => first.outputs.ownership.handOver(true)).toThrow(/nothing to hand over/);
    const shows = [first, startShow(wall)];
    await eventually(() => shows.every((show) => warningsOf(show).includes('board-contested')));
  });
});

describe("e-paper's charge", () => {
  async function paper() {
    const [{ to, meter }, load] = [await startBoard(), wallFolder()];
    const wall = load({ panel: QUICK_PAPER, outputs: [{ to }] });
    return { meter, to, load, wall, start: (folder) => startShow(wall, { state: load.path(folder) }) };
  }

  it.each(['one', 'two'])('is unknown to a new owner, whose state is in folder %s', async (folder) => {
    const { meter, start } = await paper();
    const first = start('one');
    await whiten(first, meter, 2);
    const second = start(folder);
    await eventually(() => statesOf(second) === 'standby');
    await first.stop();
    await whiten(second, meter, 2);
    expect([meter.least >= -2, meter.most]).toEqual([true, 2]);
    expect(second.said('paper-balancing')).toEqual([expect.stringContaining('unknown')]);
  });

  it('is left as it was by a render to a board that a running bridge is counting', async () => {
    const { meter, to, load, wall, start } = await paper();
    const show = start('one');
    await whiten(show, meter, 2);
    writeFileSync(load.path('white.png'), encodePng({ width: 2, height: 1, rgb: new Uint8Array(6).fill(255) }));
    const said = [];
    const notify = ({ event, message }) => event === 'paper-balancing' && said.push(message);
    await render(wall, load.path('white.png'), { outputs: [to], state: load.path('one'), notify });
    await eventually(() => meter.updates.length >= 3);
    expect([meter.least >= -2, meter.most, said]).toEqual([true, 2, [expect.stringContaining('another process')]]);
  });

  it('is known after a restart, unless another bridge has driven the board meanwhile', async () => {
    const { meter, start } = await paper();
    const warnings = [];
    for (const folder of ['one', 'one', 'two', 'one']) {
      const show = start(folder);
      await whiten(show, meter, 1);
      await show.stop();
      warnings.push(show.said('paper-balancing').length);
    }
    expect([warnings, meter.most]).toEqual([[0, 0, 1, 1], 2]);
  });
});

describe('one output delays no other', () => {
  it('when its board floods the bridge with status records', async () => {
    const status = {
      takesAnyAddress: false,
      firmware: 'flood',
      uptimeSeconds: 1,
      startedAfterFault: false,
      goodRecords: 1,
    };
    const record = encodeBoardStatus({ ...status, addresses: range(65_536), damagedRecords: 0, unusableRecords: 0 });
    const server = createServer((socket) =>
      socket
        .on('error', () => undefined)
        .resume()
        .write(Buffer.concat(Array(50_000).fill(record))),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const { to, looks } = await startBoard();
    const outputs = [{ to: `tcp://127.0.0.1:${server.address().port}` }, { to }];
    const show = startShow(wallFolder()({ panel: PLAIN_PANEL, outputs }));
    await eventually(() => show.outputs.statuses[0].board?.firmware === 'flood');
    // Reading all that it has sent would take minutes.
    for (const level of range(20)) {
      show.send([level + 1]);
      await eventually(() => looks.at(-1) === level + 1, undefined, 5000);
    }
  });

  it.skipIf(!hasNamespaces || !hasProgram('getent'))(
    'when DNS does not answer for it (needs a namespace and getent)',
    async () => {
      const [computer, load] = [await privateComputer(), wallFolder()];
      const peers = computer.script(`
      (await import('node:dgram')).createSocket('udp4').bind(53, '127.0.0.1');
      (await import('node:net')).createServer((link) => link.on('error', () => {}).once('data', () => console.error('reached'))).listen(7000, () => console.error('ready'));`);
      await peers.says(/ready/);
      writeFileSync(load.path('resolv.conf'), 'nameserver 127.0.0.1\noptions timeout:30 attempts:5\n');
      writeFileSync(load.path('hosts'), '127.0.0.1 board.test\n');
      const lost = ['tcp://a.test:1', 'tcp://b.test:1', 'udp://c.test:1', 'tcp://d.test:1'];
      const [wall] = load({
        panel: PLAIN_PANEL,
        outputs: [...lost, 'tcp://board.test:7000'].map((to) => ({ to })),
      }).files;
      const script = 'mount --bind resolv.conf /etc/resolv.conf && mount --bind hosts /etc/hosts && exec "$@"';
      const command = [process.execPath, CLI, 'run', wall, '--no-web', '--for', '60s'];
      const bridge = computer.start('unshare', ['--mount', 'sh', '-c', script, 'sh', ...command], { cwd: load.path() });
      await peers.says(/reached/);
      for (const name of 'abcd') await bridge.says(new RegExp(`is down: DNS gives no answer for ${name}.test`));
      expect(await bridge.stop()).toBe(0);
    },
  );
});
