import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { stateFolder, stateName } from '../../src/epaper/state-path.js';
import { Feed } from '../../src/output/feed/feed.js';
import { readStream } from '../../src/stream/read-stream.js';
import { Kind } from '../../src/stream/record.js';
import { loadWall } from '../../src/profile/wall.js';
import { wallToDrive } from '../../src/runtime/options.js';
import { repo, scratch } from '../support/files.js';
import { hasNamespaces } from '../support/network.js';
import { cli, eventually } from '../support/processes.js';
import { keepTestsApart } from '../support/side-by-side.js';
import { oneModule, range, UPKEEP } from '../drive/stage.js';
import { paperComputer, paperWall } from './paper-wall.js';
import { hasSocat, startPty } from '../output/far-ends.js';
import { Meter, QUICK_PAPER, startShow, TcpBoard, wallFolder, WHITE, whiten } from '../output/lasting/rig.js';

keepTestsApart();

describe("e-paper's targets", () => {
  const load = (...targets) => wallFolder()({ panel: QUICK_PAPER, outputs: targets.map((to) => ({ to })) });

  it('are sent drive unless levels are asked for, in a profile and with --out', () => {
    const targets = [
      'udp://192.0.2.1:1',
      'serial:/dev/ttyACM0',
      'udp://192.0.2.1:2?format=levels',
      'serial:/x?lut=off',
    ];
    for (const { outputs } of [load(...targets), wallToDrive(load(), { outputs: targets })])
      expect(outputs.map(({ target }) => target.format)).toEqual(['drive', 'drive', 'levels', 'levels']);
  });

  it.each([
    ['udp://192.0.2.1:1', /^Warning: .*over UDP.*Use TCP.*\n$/],
    ['tcp://192.0.2.1:1?format=levels', /^Warning: .*cannot keep its e-paper within dcBudget.*\n$/],
    ['tcp://192.0.2.1:1', /^$/],
  ])('are warned of by check: %s', (to, warning) => expect(cli(['check', load(to).files[0]]).stderr).toMatch(warning));
});

describe('the DC budget, as the board receives it', () => {
  it.concurrent('holds over four runs of one update', async () => {
    const { board, run, file } = paperWall();
    const shows = [];
    for (let count = 0; count < 4; count++) shows.push(await run(1));
    expect([board.least, board.most, board.pulses.length]).toEqual([0, 2, 1]);
    expect(shows.map((show) => show.said('state-new').length)).toEqual([1, 0, 0, 0]);
    expect(shows[1].said('state')).toEqual([expect.stringContaining(file())]);
  });

  it.concurrent.each(['a reload', 'a restart'])('holds when %s gives the same tile another address', async (how) => {
    const { load, board, state } = paperWall();
    const outputs = [{ to: await board.listen(), firstAddress: 0 }];
    const wallAt = (address) =>
      load({ panel: QUICK_PAPER, outputs, grid: undefined, modules: [{ address, x: 0, y: 0 }] });
    let show = startShow(wallAt(0), { state });
    for (const address of [1, 2, 0, 3]) {
      await whiten(show, board, 2);
      if (how === 'a reload') await show.reload(wallAt(address));
      else show = await show.stop().then(() => startShow(wallAt(address), { state }));
    }
    expect([board.least >= -2, board.most]).toEqual([true, 2]);
  });

  it.concurrent.each([false, true])('holds when the link breaks as a pulse arrives (played: %s)', async (isPlayed) => {
    const { board, run } = paperWall();
    let pulses = 0;
    board.intercept = ({ flags }, link) => {
      if (!(flags & UPKEEP) || pulses++ > 0) return true;
      link.destroy();
      return isPlayed;
    };
    await run(5);
    // After the doubt, a pulse takes away only as much as the next update adds.
    expect(board.pulses).toHaveLength(isPlayed ? 4 : 3);
    expect([board.least, board.most]).toEqual([isPlayed ? -1 : 0, 2]);
  });

  it.concurrent('holds through reloads that replace the output, and for a board beside a recording', async () => {
    const { load, board, target, start } = paperWall();
    const show = await start();
    for (const recordings of [[], [{ to: 'a.ewds' }], [], [{ to: 'b.ewds' }]]) {
      await whiten(show, board, 1);
      await show.reload(load({ panel: QUICK_PAPER, outputs: [...recordings, { to: await target() }] }));
    }
    expect([board.least, board.most]).toEqual([0, 2]);
  });

  it('is counted apart for two boards that show one module', async () => {
    const { load, board } = paperWall();
    const late = new TcpBoard();
    const outputs = [{ to: await board.listen() }, { to: await late.listen() }];
    late.close();
    const show = startShow(load({ panel: QUICK_PAPER, outputs }));
    await whiten(show, board, 2);
    await late.listen(late.port);
    await eventually(() => late.updates.length > 0);
    await whiten(show, board, 2);
    expect([board.least, board.most, late.least]).toEqual([0, 2, 0]);
    expect(late.most).toBeLessThanOrEqual(2);
  });

  it('is regained by bounded pulses, with a rest between, when a reload turns it on after an hour', () => {
    const [stage, meter] = [
      oneModule({ extends: 'epd-grey-16', size: QUICK_PAPER.size, dcBudget: false }, { fps: 2 }),
      new Meter(),
    ];
    for (const turn of range(1800))
      stage
        .show((x) => (x === 0 ? WHITE : turn % 2))
        .run(4)
        .forEach((record) => meter.take(record));
    expect(meter.most).toBeCloseTo(18_000, 0);
    const { wall } = oneModule({ extends: 'epd-grey-16', size: QUICK_PAPER.size }, { fps: 2 });
    stage.feed = new Feed(wall, { format: 'drive', lut: true }, stage.feed);
    for (const record of stage.show(() => WHITE).run(4000)) meter.take(record);
    const { pulses } = meter;
    expect(new Set(pulses.map(({ periodUs }) => periodUs))).toEqual(new Set([4e6]));
    expect(Math.min(...pulses.slice(1).map(({ tick }, at) => tick - pulses[at].tick))).toBe(10);
    expect(meter.records.at(-1).flags & UPKEEP).toBe(0);
    expect(Math.max(...meter.charges.get(0).map(Math.abs))).toBeLessThanOrEqual(60);
  });

  it.skipIf(!hasNamespaces)('holds over kill -9 (needs a network namespace)', async () => {
    const { computer, load, meter, wall } = await paperComputer();
    for (const count of [1, 2, 3]) {
      // Both ways of naming the folder lead to one file.
      const [flags, env] =
        count === 2 ? [[], { STATE_DIRECTORY: load.path('state') }] : [['--state', load.path('state')]];
      const bridge = computer.cli(['run', wall, '--no-web', ...flags], { env: { ...process.env, ...env } });
      await eventually(() => meter.updates.length >= count);
      await bridge.stop('SIGKILL');
      expect(bridge.stderr).toContain(load.path('state/wall-'));
    }
    expect(meter.most).toBe(2);
    expect(meter.least).toBeGreaterThanOrEqual(-2);
  });
});

describe("e-paper's rest", () => {
  const SLOW = { ...QUICK_PAPER, rest: '1s' };

  it.skipIf(!hasSocat)('counts from when the records have left a slow line (needs socat)', async () => {
    const [load, meter] = [wallFolder(), new Meter()];
    (await startPty(load.path('tty'))).child.stdout.on('data', meter.reader());
    const panel = { ...QUICK_PAPER, size: { width: 16, height: 16 }, rest: '300ms', dcBudget: false };
    const outputs = [{ to: `serial:${load.path('tty')}?baud=19200` }];
    const show = startShow(load({ panel, grid: { columns: 2, rows: 1 }, outputs }));
    await eventually(() => meter.descriptor && show.outputs.hasSent(0));
    show.send([WHITE]);
    await eventually(() => meter.updates.length === 2);
    show.send([0]);
    await eventually(() => meter.updates.length === 4);
    // A pty takes no time, so the line's is worked out: two records of 564 bytes.
    const lineMs = (2 * 564 * 10) / 19.2;
    expect(((meter.updates[2].tick - meter.updates[0].tick + 2) * 1000) / 60).toBeGreaterThan(lineMs + 133 + 300);
  });

  it('is as long as it was when a reload lowers fps', () => {
    const stage = oneModule(SLOW, { fps: 200 });
    const { levels, revisions } = stage.show(() => 0).levels;
    stage.tick = 100_000;
    expect(stage.run()).toHaveLength(1);
    const feed = new Feed(oneModule(SLOW, { fps: 1 }).wall, { format: 'drive', lut: true }, stage.feed);
    const at = (tick, ms) =>
      feed.build({ tick, nowMs: 500_000 + ms, levels: levels.map(() => WHITE), revisions, resets: [] });
    const kindsAt = (tick, ms) => readStream(at(tick, ms).bytes).records.map(({ kind }) => kind);
    expect([kindsAt(100_001, 1100), kindsAt(100_002, 1140)]).toEqual([[Kind.descriptor], [Kind.drive]]);
  });

  it('outlasts a restart', async () => {
    const { board, run } = paperWall();
    const startMs = performance.now();
    for (let count = 0; count < 2; count++) await run(1, {}, { panel: SLOW });
    expect(board.updates[1].atMs - startMs).toBeGreaterThan(1133);
  });
});

describe('the state file', () => {
  it.each([
    ['is missing', (file) => rmSync(file)],
    ['is damaged', (file) => writeFileSync(file, readFileSync(file).subarray(0, 150))],
    ['is damaged', (file) => writeFileSync(file, readFileSync(file, 'utf8').replace('"most":"A', '"most":"B'))],
    ['has version 2', (file) => writeFileSync(file, readFileSync(file, 'utf8').replace('"version":1', '"version":2'))],
  ])('that %s leaves the charge unknown, and where it was', async (cause, harm) => {
    const { board, run, file } = paperWall();
    await run(2);
    harm(file());
    expect((await run(1)).said('state-lost')).toEqual([expect.stringContaining(cause)]);
    expect([board.least, board.most, board.charges.get(0)[0].toFixed(2)]).toEqual([0, 2, '2.00']);
  });

  it('that cannot be written leaves no charge for the next run, and is written once it can be', async () => {
    const { board, state, start, run } = paperWall();
    writeFileSync(state, 'in the way');
    await run(2);
    const show = await start();
    await whiten(show, board, 2);
    expect([board.least, board.most]).toEqual([-1, 0]);
    expect(show.said('state-unsaved')).toHaveLength(1);
    expect(show.outputs.warnings).toMatchObject([{ code: 'state-unsaved' }]);
    rmSync(state);
    await whiten(show, board, 1);
    await eventually(() => show.outputs.warnings.length === 0);
  });

  it('of version 1 is read, and gives a module that was left blank its picture back', async () => {
    const { load, board, state, start } = paperWall();
    mkdirSync(state);
    cpSync(repo('test/data/paper-state-1.json'), `${state}/${stateName(load({ panel: QUICK_PAPER }))}.json`);
    const show = await start();
    await eventually(() => board.updates.length === 1);
    expect(board.pulses).toHaveLength(1);
    // The file has from 0 to 2 volt-seconds, so the pulse takes away the 1 that white adds.
    expect([Math.abs(board.charges.get(0)[0]).toFixed(2), show.said('state-lost')]).toEqual(['0.00', []]);
  });

  it('is shared by the parts of a wall, and by no other wall', async () => {
    const [one, other] = [paperWall(), paperWall()];
    await one.run(2, { modules: '0' });
    await other.run(2, { state: one.state });
    await one.run(1);
    expect([one.board.most, one.board.pulses.length, other.board.pulses.length]).toEqual([2, 1, 0]);
    const bundled = (to) => stateName(wallToDrive(loadWall('epd-grey-48x16'), { outputs: [to] }));
    expect(bundled('tcp://192.0.2.1:1')).not.toBe(bundled('tcp://192.0.2.2:1'));
  });

  it('is not shared by two bridges that run one profile on different boards', async () => {
    const { load, board, state, start } = paperWall();
    await whiten(await start(), board, 2);
    const twin = new TcpBoard();
    await whiten(startShow(load({ panel: QUICK_PAPER, outputs: [{ to: await twin.listen() }] }), { state }), twin, 2);
    expect([twin.pulses.length, readdirSync(state).filter((name) => name.endsWith('.json')).length]).toEqual([0, 2]);
  });

  it('is not shared by two bridges that start in the same moment', async () => {
    const { load, state } = paperWall();
    const targets = [await new TcpBoard().listen(), await new TcpBoard().listen()];
    const walls = targets.map((to) => load({ panel: QUICK_PAPER, outputs: [{ to }] }));
    const shows = await Promise.all(walls.map((wall) => startShow(wall, { state })));
    await Promise.all(shows.map((show) => show.stop()));
    expect(readdirSync(state).filter((name) => name.endsWith('.json'))).toHaveLength(2);
  });

  it('is not kept by render to a file', () => {
    const path = scratch();
    const env = { ...process.env, STATE_DIRECTORY: path('state') };
    const picture = repo('fixtures/EWD-wall-48x16-test.png');
    expect(cli(['render', 'epd-grey-48x16', picture, '--out', path('out.ewds')], { env }).status).toBe(0);
    expect(readdirSync(path())).toEqual(['out.ewds']);
    expect([stateFolder(undefined), stateFolder(true)]).toEqual([
      undefined,
      `${process.env.XDG_STATE_HOME}/ewd-bridge`,
    ]);
  });
});
