import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Ledger } from '../../src/epaper/ledger.js';
import { decodeState } from '../../src/epaper/state-format.js';
import { stateName } from '../../src/epaper/state-path.js';
import { encodePng } from '../../src/files/pictures/png.js';
import { Feed } from '../../src/output/feed/feed.js';
import { render } from '../../src/runtime/offline/render.js';
import { readStream } from '../../src/stream/read-stream.js';
import { Kind } from '../../src/stream/record.js';
import { oneModule, range } from '../drive/stage.js';
import { Meter, QUICK_PAPER, startShow, TcpBoard, wallFolder, whiten } from '../output/lasting/rig.js';
import { repo } from '../support/files.js';
import { hasNamespaces } from '../support/network.js';
import { CLI, eventually, start as launch } from '../support/processes.js';
import { keepTestsApart } from '../support/side-by-side.js';
import { paperComputer, paperWall } from './paper-wall.js';

keepTestsApart();

const expectWithin = (budget, { least, most }) =>
  expect([least >= -budget, most <= budget, least, most]).toEqual([true, true, least, most]);
const white = (board) => +board.charges.get(0)[0].toFixed(2) || 0;

describe.concurrent('a charge that is unknown', () => {
  it('stays where it is, however often the file is lost, and the bridge says so each time', async () => {
    const { board, run, file } = paperWall();
    await run(1);
    for (const isLost of [true, true, true, false]) {
      if (isLost) rmSync(file());
      expect((await run(2)).said('paper-balancing')).toEqual([expect.stringContaining('unknown')]);
    }
    expect([board.least, board.most, white(board)]).toEqual([-0.25, 1, 1]);
  });

  it('is so for a module that was on no output when the file was lost, until the tiles are declared new', async () => {
    const { board, state, start, run, file } = paperWall();
    const wider = { grid: { columns: 2, rows: 1 } };
    await run(1);
    rmSync(file());
    await run(1);
    const show = await start({}, wider);
    await whiten(show, board, 1);
    expect(show.outputs.warnings).toMatchObject([{ code: 'paper-balancing', message: expect.stringContaining('0-1') }]);
    await show.stop();
    rmSync(state, { recursive: true });
    expect((await run(1, {}, wider)).said('paper-balancing')).toEqual([]);
  });

  it('does not creep when an update is no whole number of frames', () => {
    const [stage, meter, ledger] = [
      oneModule({ extends: 'epd-three-colour', size: QUICK_PAPER.size }),
      new Meter(),
      new Ledger(),
    ];
    const destination = { name: 'board', isRecording: false, isElsewhere: () => false };
    const feed = new Feed(stage.wall, { format: 'drive', lut: true, epaper: { ledger, destination } });
    ledger.all[0].isUnknown = true;
    for (const tick of range(60)) {
      const state = {
        tick,
        nowMs: tick * 10_000,
        levels: Uint8Array.of(2, tick % 2),
        revisions: Uint32Array.of(tick + 1),
        resets: [],
      };
      const { bytes, steps } = feed.build(state);
      for (const record of readStream(bytes).records) if (record.kind === Kind.drive) meter.take(record);
      for (const { history } of steps) history.settle('arrived');
    }
    expect(meter.updates).toHaveLength(60);
    // Half a frame of 15 V at 100 frames a second.
    expect(Math.max(...meter.charges.get(0).map(Math.abs))).toBeLessThanOrEqual(0.076);
  });
});

describe('every command that drives a tile', () => {
  const whitePicture = ({ load }) => {
    writeFileSync(load.path('white.png'), encodePng({ width: 2, height: 1, rgb: new Uint8Array(6).fill(255) }));
    return load.path('white.png');
  };

  it('shares one count: render from the library and the command line, and run', async () => {
    const paper = paperWall();
    const { board, state, run } = paper;
    const [wall, to, picture] = [await paper.wall(), await paper.target(), whitePicture(paper)];
    for (let count = 0; count < 5; count++) await render(wall, picture, { outputs: [to], state });
    const command = launch(process.execPath, [CLI, 'render', wall.files[0], picture, '--out', to, '--state', state]);
    await eventually(
      () => board.updates.length === 6 && command.child.exitCode === 0,
      () => command.stderr,
    );
    await run(1);
    expect([board.least, board.most, board.pulses.length]).toEqual([0, 2, 3]);
  });

  it("keeps it in the user's own folder when a library names none", async () => {
    const { board, run } = paperWall();
    for (let count = 0; count < 3; count++) await run(1, { state: undefined });
    expect([board.most, board.pulses.length]).toEqual([2, 1]);
  });

  it('allows for what another profile has sent to the same board', async () => {
    const { board, state, target, run } = paperWall();
    await run(2);
    const show = startShow(wallFolder()({ panel: QUICK_PAPER, outputs: [{ to: await target() }] }), { state });
    await whiten(show, board, 2);
    await show.stop();
    await run(2);
    expectWithin(2, board);
  });
});

describe('a state that cannot be saved', () => {
  it('holds back the update that finds it so, and no record number is lost', async () => {
    const { board, state, start, run, file } = paperWall();
    const show = await start();
    await whiten(show, board, 1);
    await eventually(() => !readFileSync(file(), 'utf8').includes('"least"'));
    const draft = `${state}/.${basename(file())}.part`;
    mkdirSync(draft);
    await whiten(show, board, 2);
    await show.stop();
    const numbers = board.records.map(({ number }) => number);
    // The descriptor is sent again, in place of the update.
    expect([white(board), numbers]).toEqual([1, [1, 3, 4, 5, 6]]);
    rmSync(draft, { recursive: true });
    await run(2);
    expect([board.least, board.most]).toEqual([-0.25, 2]);
  });

  it.skipIf(!hasNamespaces)(
    'leaves no charge when the bridge is killed at each pulse (needs a network namespace)',
    async () => {
      const { computer, load, meter, wall } = await paperComputer();
      writeFileSync(load.path('state'), 'in the way');
      for (const count of [1, 2, 3]) {
        const bridge = computer.cli(['run', wall, '--no-web', '--state', load.path('state')]);
        meter.intercept = () => void bridge.child.kill('SIGKILL');
        await eventually(() => meter.pulses.length >= count);
        await bridge.stop('SIGKILL');
      }
      expect([meter.least, meter.most]).toEqual([-1, 0]);
    },
  );
});

describe.concurrent('a board under several names', () => {
  it.each(
    [
      ['real', 'rehearsal', 'real'],
      ['real', 'rehearsal', 'other rehearsal', 'real'],
      ['real', 'rehearsal', 'renamed'],
      ['rehearsal', 'real', 'renamed', 'rehearsal', 'real'],
      ['real', 'renamed', 'real', 'renamed'],
    ].map((names) => [names]),
  )('is within its budget after %j', async (names) => {
    const { board, run } = paperWall();
    const [rehearsal, other] = [new TcpBoard(), new TcpBoard()];
    const meters = { real: board, renamed: board, rehearsal, 'other rehearsal': other };
    const targets = {};
    for (const name of names) {
      const outputs = [{ to: (targets[name] ??= await meters[name].listen()) }];
      await run(meters[name] === board ? 2 : 1, {}, { outputs }, meters[name]);
    }
    expectWithin(2, board);
  });

  it('needs no warning, however often one rehearsal takes turns with the wall', async () => {
    const { board, run } = paperWall();
    const rehearsal = new TcpBoard();
    const outputs = [{ to: await rehearsal.listen() }];
    const shows = [];
    for (let count = 0; count < 3; count++) shows.push(await run(2), await run(1, {}, { outputs }, rehearsal));
    expectWithin(2, board);
    expect(shows.flatMap((show) => show.said('paper-balancing'))).toEqual([]);
  });
});

describe('a restart', () => {
  it.skipIf(!existsSync('/proc/self/stat')).each([process.pid, process.ppid])(
    "is not misled when a crashed run's process id is in use again (needs Linux)",
    async (pid) => {
      const { board, state, start, run } = paperWall();
      const show = await start();
      await whiten(show, board, 2);
      const lock = `${state}/${readdirSync(state).find((name) => name.endsWith('.lock'))}`;
      const holder = JSON.parse(readFileSync(lock, 'utf8'));
      await show.stop();
      writeFileSync(
        lock,
        JSON.stringify({ ...holder, pid, started: `an earlier boot ${holder.started.split(' ')[1]}` }),
      );
      const next = await run(1, {}, { outputs: [{ to: await board.listen() }] });
      expect([board.most, board.pulses.length, next.said('state-new')]).toEqual([2, 1, []]);
    },
  );

  it('keeps the rest although the clock has been set forward', async () => {
    const { board, run } = paperWall();
    const keys = { panel: { ...QUICK_PAPER, rest: '1s' } };
    const startMs = performance.now();
    await run(1, {}, keys);
    const now = Date.now;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 3_600_000);
    onTestFinished(() => clock.mockRestore());
    await run(1, {}, keys);
    expect(board.updates[1].atMs - startMs).toBeGreaterThan(1133);
  });

  it("reads version 1's files for a wall and for a part of it, and goes by the later", async () => {
    const { board, state, wall, run } = paperWall();
    const old = (name) => repo(`test/data/paper-state-1-parts/${name}`);
    const charges = (name) => [...decodeState(readFileSync(old(name), 'utf8')).histories[0].charge.most];
    const names = readdirSync(old('')).sort();
    expect(names.map(charges)).toEqual([
      [2, 0.25],
      [1, 0],
    ]);
    mkdirSync(state);
    for (const name of names) cpSync(old(name), `${state}/${name.replace('wall', stateName(await wall()))}`);
    board.charges.set(0, [1, 0]);
    const first = await run(1);
    expect([board.pulses.length, first.said('state-lost')]).toEqual([0, []]);
    await run(1);
    expect([board.pulses.length, board.most]).toEqual([1, 2]);
  });
});
