import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readStream } from '../../src/stream/read-stream.js';
import { Kind } from '../../src/stream/record.js';
import { SILENCE_MS } from '../../src/stream/ownership.js';
import { repo, scratch } from '../support/files.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { hasOlad, startOlad } from '../support/olad.js';
import { CLI, eventually, hasProgram, sleep } from '../support/processes.js';
import { keepTestsApart } from '../support/side-by-side.js';
import { makeWall } from '../support/walls.js';
import { hasSocat, lastEnttecFrame, startPty } from './far-ends.js';

keepTestsApart();

const slotsOf = (universe) => Array.from({ length: 384 }, (_, slot) => (universe * 50 + slot * 3 + 1) % 256);

/** A console that holds one look on Art-Net 20 and up. */
const startConsole = (computer, universes) =>
  computer.script(`
    import { createSocket } from 'node:dgram';
    import { encodeArtDmx } from ${JSON.stringify(repo('dist/protocols/artnet.js'))};
    const socket = createSocket('udp4');
    setInterval(() => {
      for (let at = 0; at < ${universes}; at++)
        socket.send(encodeArtDmx({ universe: 20 + at, slots: (${slotsOf})(at) }), 6454, '127.0.0.1');
    }, 25);`);

const wallFile = (keys = {}) =>
  makeWallFile({ grid: { columns: 2, rows: 1 }, patch: { artnet: 20, sacn: 20 }, ...keys });

function makeWallFile(keys) {
  const panel = makeWall().files[1];
  return scratch({ 'wall.json': JSON.stringify({ panel, ...keys }) })('wall.json');
}

const runArguments = (wall, ...targets) => ['run', wall, '--no-web', ...targets.flatMap((to) => ['--out', to])];

describe.skipIf(!hasNamespaces)('a running bridge (needs a network namespace)', () => {
  it("leaves the board's picture unbroken across SIGKILL and a restart; left dead, it goes to 0 V", async () => {
    const computer = await privateComputer();
    // Says each new state that the board is in, after every tick and between them.
    const watcher = computer.script(`
      import { listenAsBoard } from ${JSON.stringify(repo('dist/simulation/board/listen.js'))};
      import { VirtualBoard } from ${JSON.stringify(repo('dist/simulation/board/virtual-board.js'))};
      let last;
      const look = () => {
        const now = [0, 1].map((address) => board.levelsOf(address)?.join() ?? 'off').join();
        if (now !== last) console.log((last = now));
      };
      const board = new VirtualBoard({ onPicture: look });
      await listenAsBoard({ kind: 'tcp', host: '127.0.0.1', port: 7000 }, board, console.error);
      setInterval(() => look(board.advance(performance.now())), 5);`);
    const states = () => watcher.stdout().toString().trim().split('\n');
    const board = computer.cli(['board', '--listen', 'udp://127.0.0.1:7000', '--json']);
    await Promise.all([board.says(/^Listening/), eventually(() => states()[0])]);
    startConsole(computer, 1);
    const run = (hold) =>
      computer.cli(runArguments(wallFile({ hold }), 'tcp://127.0.0.1:7000', 'udp://127.0.0.1:7000'));

    const first = run('60s');
    await Promise.all([board.says(/Driving modules 0-1/), eventually(() => states().length === 2)]);
    await first.stop('SIGKILL');
    const second = run('2s');
    await watcher.says(/connected[^]*gone[^]*connected/);
    await eventually(() => /bytes_acked:\d{5}/.test(computer.run('ss', ['-Htni', 'dport = 7000'])));
    expect(states()).toEqual(['off,off', slotsOf(0).join()]);

    // A UDP board takes the second bridge, and so its hold, only once the first has been silent for a while.
    await sleep(SILENCE_MS + 1500);
    await second.stop('SIGKILL');
    await Promise.all([board.says(/Modules 0-1 dropped to 0 V/), eventually(() => states().length === 3)]);
    expect(states()[2]).toBe('off,off');
    expect(await board.stop()).toBe(0);
    expect(JSON.parse(board.stdout())).toMatchObject({ lostRecords: 0, damaged: 0, holdsExpired: 2 });
  });

  it.concurrent('gives up on a TCP board that vanishes without a word, and finds it again', async () => {
    const computer = await privateComputer();
    const far = await computer.peer();
    const board = far.cli(['board', '--listen', 'tcp://10.77.0.2:7000']);
    await board.says(/^Listening/);
    const bridge = computer.cli([...runArguments(wallFile(), 'tcp://10.77.0.2:7000'), '--demo']);
    await board.says(/Driving modules/);
    far.ip('address del 10.77.0.2/24 dev lan0');
    await bridge.says(/is down: the board has stopped answering/);
    far.ip('address add 10.77.0.2/24 dev lan0');
    await board.says(/connected[^]*connected/);
  });

  it.skipIf(!hasProgram('prlimit')).concurrent(
    'keeps what a file had when it could not grow, and goes on (needs prlimit)',
    async () => {
      const computer = await privateComputer();
      const out = scratch()('out.ewds');
      const bridge = computer.start('prlimit', [
        '--fsize=60000:',
        process.execPath,
        CLI,
        ...runArguments(wallFile(), out),
        '--demo',
      ]);
      await bridge.says(/is down: the file has reached/);
      const before = readFileSync(out).subarray(0, 40_000);
      execFileSync('prlimit', ['--pid', String(bridge.child.pid), '--fsize=unlimited:']);
      await bridge.says(/is up again/);
      expect(await bridge.stop()).toBe(0);
      const after = readFileSync(out);
      expect(after.subarray(0, before.length).equals(before)).toBe(true);
      expect(readStream(after).damage).toEqual([]);
      expect(readStream(after).records.filter(({ kind }) => kind === Kind.descriptor).length).toBeGreaterThan(1);
    },
  );

  it.concurrent('stops when asked although nobody reads its standard output', async () => {
    const bridge = (await privateComputer()).cli([...runArguments(wallFile(), '-'), '--demo']);
    bridge.child.stdout.pause();
    await bridge.says(/is stalled/);
    bridge.child.kill();
    await eventually(() => bridge.child.exitCode === 0);
  });

  it.concurrent('works without the optional packages, and says how to get them', async () => {
    const path = scratch();
    cpSync(repo('dist'), path('dist'), { recursive: true });
    cpSync(repo('package.json'), path('package.json'));
    symlinkSync(repo('profiles'), path('profiles'));
    mkdirSync(path('node_modules'));
    for (const name of readdirSync(repo('node_modules')).filter((each) => !/serialport|dmx-ts/.test(each)))
      symlinkSync(repo(`node_modules/${name}`), path(`node_modules/${name}`));
    const args = [...runArguments(wallFile(), 'serial:/dev/null', 'dmx:/dev/zero', path('out.ewds')), '--demo'];
    const bridge = (await privateComputer()).start(process.execPath, [path('dist/cli/main.js'), ...args]);
    await Promise.all([bridge.says(/npm install serialport/), bridge.says(/npm install dmx-ts/)]);
    await eventually(() => readStream(readFileSync(path('out.ewds'))).records.length > 1);
    expect(await bridge.stop()).toBe(0);
  });

  it.skipIf(!hasSocat)("ends its USB-DMX driver's process when it is killed (needs socat)", async () => {
    const [computer, tty] = [await privateComputer(), scratch()('tty')];
    const socat = await startPty(tty);
    startConsole(computer, 1);
    const bridge = computer.cli(runArguments(wallFile(), `dmx:${tty}`));
    const frame = await eventually(() => lastEnttecFrame(socat.stdout()));
    expect([...frame.subarray(0, 384)]).toEqual(slotsOf(0));
    const { pid } = bridge.child;
    const driver = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim();
    const commandOf = () =>
      execFileSync('sh', ['-c', `cat /proc/${driver}/cmdline 2>&1 || true`], { encoding: 'utf8' });
    expect(commandOf()).toContain('dmx-process');
    await bridge.stop('SIGKILL');
    await eventually(() => !commandOf().includes('dmx-process'));
  });

  it.skipIf(!hasSocat)('reaches `board` on a serial line, also after the cable is put back (needs socat)', async () => {
    const [computer, path] = [await privateComputer(), scratch()];
    const plugIn = async () => {
      const socat = computer.start('socat', [
        '-d',
        '-d',
        ...['a', 'b'].map((end) => `pty,raw,echo=0,link=${path(end)}`),
      ]);
      await socat.says(/starting data transfer/);
      return socat;
    };
    const cable = await plugIn();
    const board = computer.cli(['board', '--listen', `serial:${path('b')}`]);
    await board.says(/^Listening/);
    startConsole(computer, 1);
    computer.cli(runArguments(wallFile({ hold: '2s' }), `serial:${path('a')}`));
    await board.says(/Driving modules 0-1/);
    await cable.stop();
    await board.says(/Waiting for the device[^]*dropped to 0 V/);
    await plugIn();
    await board.says(/is back[^]*Driving modules 0-1/);
  });

  it.skipIf(!hasOlad).each([
    ['E1.31', 'sacn://?universe=1'],
    ['ArtNet', 'artnet://10.77.0.1?universe=1'],
  ])('relays a four-universe wall to real olad over %s (needs olad)', async (device, to) => {
    const node = await privateComputer();
    const computer = await node.peer();
    const { patch } = await startOlad(node);
    patch(device, 'in', 4);
    startConsole(computer, 4);
    computer.cli(runArguments(wallFile({ grid: { columns: 4, rows: 2 } }), to));
    const file = scratch()('show');
    node.start('ola_recorder', ['--record', file, '--universes', '1,2,3,4']);
    const lines = [0, 1, 2, 3].map((at) => `${at + 1} ${[...slotsOf(at), ...new Array(128).fill(0)].join()}`);
    const recorded = () =>
      execFileSync('sh', ['-c', `grep , ${file} 2>/dev/null || true`], { encoding: 'utf8' }).split('\n');
    await eventually(
      () => lines.every((line) => recorded().includes(line)),
      () => recorded().join('\n'),
    );
    expect(
      recorded()
        .slice(0, -2)
        .filter((line) => !lines.includes(line)),
    ).toEqual([]);
  });
});
