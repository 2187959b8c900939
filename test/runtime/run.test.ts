import { readFileSync, writeFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { readStream } from '../../src/index.js';
import { repo, scratch } from '../support/files.js';
import { gridLevels, lastLevels, levelsIn } from '../support/literal.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { CLI, cli, eventually, hasProgram } from '../support/processes.js';
import { directWall, dist, runBridge, sender } from '../support/running.js';
import { knownPixel, paint } from '../support/walls.js';

const flat = (value) => gridLevels(() => [value, value, value]);
const sendFlat = (computer, value) =>
  sender(computer, `for (let u = 0; u < 6; u++) await send(artnet(u, ${value}), 6454, '127.0.0.1')`).exited;
const knownPng = () =>
  scratch({ 'known.png': encode({ width: 48, height: 16, data: paint(48, 16).rgb, channels: 3 }) })('known.png');

describe.skipIf(!hasNamespaces)('run', () => {
  test.each([
    ['SIGINT', 'blank', 0],
    ['SIGTERM', 'blank', 0],
    ['SIGTERM', 'hold', 77],
  ])('%s with onExit: %s', async (signal, onExit, level) => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall({ onExit, hold: '3s' }), [], 'drive');
    await sendFlat(computer, 77);
    await bridge.shows(flat(77));
    expect(await bridge.stop(signal)).toBe(0);
    const { records, damage } = readStream(bridge.stream());
    expect([lastLevels(bridge.stream()), damage, records.at(-1).holdMs]).toEqual([flat(level), [], 3000]);
  });

  test('with no console it says what it waits for, names stray universes, and sends only the descriptor', async () => {
    const computer = await privateComputer();
    const bridge = computer.cli(['run', '--out', '-', '--no-web']);
    await bridge.says(/^Waiting for Art-Net universes 0-5 or sACN universes 1-6/m);
    await sender(
      computer,
      `await send(artnet(16, 9), 6454, '127.0.0.1'); await send(Buffer.from('junk'), 5568, '127.0.0.1')`,
    ).exited;
    await bridge.says(/Data comes for Art-Net universe 16, while the wall starts at 0/);
    expect(await bridge.stop()).toBe(0);
    expect(bridge.stderr).toMatch(/1 foreign, 1 unpatched/);
    expect(readStream(bridge.stdout())).toMatchObject({ records: [{ kind: 3 }], damage: [] });
  });

  test('a port in use exits 1 with the cure, before any file is touched', async () => {
    const computer = await privateComputer();
    await computer
      .script(`(await import('node:dgram')).createSocket('udp4').bind(5568, () => console.error('bound'))`)
      .says(/bound/);
    const out = scratch({ 'out.ewd': 'old' })('out.ewd');
    const bridge = computer.cli(['run', '--out', out]);
    expect([await bridge.exited, readFileSync(out, 'utf8')]).toEqual([1, 'old']);
    expect(bridge.stderr).toMatch(/UDP port 5568: the port is in use.*patch.sacn/);
  });

  test('a full disk is reported, stops no other output, and exits 1', async () => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall(), ['--out', '/dev/full']);
    await bridge.says(/the disk is full/);
    await sendFlat(computer, 5);
    await bridge.shows(flat(5));
    expect(await bridge.stop()).toBe(1);
  });

  test.each(['artnet://127.0.0.1', 'sacn://127.0.0.1', 'sacn://'])('send shows a PNG through %s', async (to) => {
    const computer = await privateComputer();
    const wall = directWall({ patch: { layout: 'raster', artnet: 254, sacn: 255 } });
    const bridge = await runBridge(computer, wall);
    expect(await computer.cli(['send', wall, knownPng(), '--to', to, '--for', '200ms']).exited).toBe(0);
    await bridge.shows(gridLevels(knownPixel));
  });

  test('send steps through the levels of one layer, and prints each', async () => {
    const computer = await privateComputer();
    const wall = directWall();
    const bridge = await runBridge(computer, wall);
    const steps = computer.cli([
      'send',
      wall,
      'steps-magenta',
      '--to',
      'sacn://127.0.0.1',
      '--levels',
      '4',
      '--step',
      '200ms',
    ]);
    expect([await steps.exited, String(steps.stdout())]).toEqual([
      0,
      'layer,level,luminance\nmagenta,0,\nmagenta,85,\nmagenta,170,\nmagenta,255,\n',
    ]);
    await bridge.shows(flat(255));
    expect(readStream(bridge.stream()).records.map(({ payload }) => payload.subarray(0, 3).join())).toContain(
      '255,85,255',
    );
  });

  test('the demo moves, even with sACN off, until a console is heard', async () => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall({ patch: { sacn: false } }), ['--demo']);
    await eventually(() => new Set(readStream(bridge.stream()).records.map(({ payload }) => payload.join())).size > 10);
    await sendFlat(computer, 3);
    await bridge.says(/the demo has stopped/);
    await bridge.shows(flat(3));
    expect(bridge.status().sources).toMatchObject([{ origin: 'live' }]);
  });

  test.skipIf(!hasProgram('script'))('in a terminal it draws the wall and a status line', async () => {
    const computer = await privateComputer();
    const env = { ...process.env, TERM: 'xterm-256color', COLORTERM: 'truecolor' };
    const terminal = computer.start(
      'script',
      ['-qec', `exec ${process.execPath} ${CLI} run --demo --for 1m`, '/dev/null'],
      { env },
    );
    await eventually(
      () => /demo at \d+ fps -> no output/.test(terminal.stdout()),
      () => String(terminal.stdout()),
    );
    await eventually(() => new Set(String(terminal.stdout()).match(/38;2;\d+;\d+;\d+/g)).size > 50);
    terminal.child.stdin.write('\x03');
    expect(await terminal.exited).toBe(0);
  });

  test('a recording cut off by a crash replays to the same pictures, and plays in a loop until a console comes', async () => {
    const computer = await privateComputer();
    const [wall, recording] = [directWall(), scratch()('show.pcapng')];
    const bridge = await runBridge(computer, wall, ['--record', recording]);
    for (const value of [10, 20, 30]) {
      await sendFlat(computer, value);
      await bridge.shows(flat(value));
    }
    await sender(
      computer,
      `for (let n = 0; n < 10; n++) { await send(artnet(0, 30), 6454, '127.0.0.1'); await sleep(20); }`,
    ).exited;
    await bridge.stop('SIGKILL');
    writeFileSync(recording, readFileSync(recording).subarray(0, -100));
    const firstLevels = (stream) =>
      readStream(stream)
        .records.filter(({ kind, address }) => kind === 1 && address === 0)
        .map(({ payload }) => payload[0])
        .filter((level, at, all) => level !== all[at - 1]);
    const replay = cli(['render', wall, recording, '--out', '-?format=levels']);
    expect([replay.status, firstLevels(replay.bytes), lastLevels(replay.bytes)]).toEqual([0, [10, 20, 30], flat(30)]);

    const player = await runBridge(computer, wall, ['--play', recording, '--loop']);
    await eventually(() => firstLevels(player.stream()).join().startsWith('10,20,30,10,20'));
    await sendFlat(computer, 99);
    await player.shows(flat(99));
    expect(player.status().sources).toMatchObject([{ origin: 'live' }]);
  });

  test('a reload that changes the form of an output does not blank its board', async () => {
    const computer = await privateComputer();
    const board = computer.script(
      `(await import('node:net')).createServer((link) => link.pipe(process.stdout, { end: false })).listen(7000, () => console.error('up'))`,
    );
    await board.says(/up/);
    const wall = directWall({ outputs: [{ to: 'tcp://127.0.0.1:7000' }] });
    const bridge = computer.cli(['run', wall, '--for', '3m']);
    await bridge.says(/^Listening/m);
    await sendFlat(computer, 40);
    const pictures = () => readStream(board.stdout()).records.filter(({ kind }) => kind !== 3);
    await eventually(() => pictures().length > 0);
    writeFileSync(wall, readFileSync(wall, 'utf8').replace('7000', '7000?format=levels'));
    bridge.child.kill('SIGHUP');
    await eventually(() => pictures().at(-1).kind === 1);
    expect(new Set(pictures().map((record) => levelsIn(record, 0)[0]))).toEqual(new Set([40]));
  });

  test('the library runs a bridge and lets the process end', async () => {
    const computer = await privateComputer();
    const out = scratch()('out.ewd');
    const program = computer.script(`
      import { loadWall, startBridge } from ${dist('index.js')};
      const bridge = await startBridge(loadWall(${JSON.stringify(repo('test/data/shaped-wall.yaml'))}), { outputs: [${JSON.stringify(out)}] });
      bridge.setPattern('white', 7);
      while (bridge.status().outputs[0].records < 2) await new Promise((resolve) => setTimeout(resolve, 10));
      console.log(JSON.stringify(bridge.tracePixel(10, 8)));
      await bridge.stop();`);
    expect(await program.exited, program.stderr).toBe(0);
    expect(JSON.parse(program.stdout())).toMatchObject({
      module: 7,
      channels: { 0: { universe: 3, channel: 101, value: null } },
      layers: { 0: { level: 255 } },
    });
    expect([...lastLevels(readFileSync(out)).keys()]).toEqual([7]);
  });
});
