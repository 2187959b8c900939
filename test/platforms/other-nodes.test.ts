// The same work on the Node that most QLC+ users have, and on the newest one. Each result is held against this Node's.
import { spawnSync } from 'node:child_process';
import { closeSync, copyFileSync, existsSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { repo, scratch } from '../support/files.js';
import { gridLevels, lastLevels } from '../support/literal.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { CLI, cli, eventually, hasProgram } from '../support/processes.js';
import { hasBatchedReader } from '../support/readers.js';
import { tool } from '../support/tools.js';

/** Wine spends many seconds on its first start. */
const LIMIT_MS = 240_000;
const WALL = 'Bühne 1/my wall.yaml';

let wineFolder;
afterAll(() => wineFolder && rmSync(wineFolder, { recursive: true, force: true }));

function wineEnvironment() {
  const env = {
    ...process.env,
    WINEPREFIX: (wineFolder ??= mkdtempSync(join(tmpdir(), 'ewd-wine-'))),
    WINEDEBUG: '-all',
    WINEDLLOVERRIDES: 'mscoree,mshtml=;winemenubuilder.exe=d',
    NODE_SKIP_PLATFORM_CHECK: '1',
  };
  // Wine's server for this folder would outlive the test, and keep its network.
  onTestFinished(() => ['-k', '-w'].forEach((flag) => spawnSync('wineserver', [flag], { env })));
  return env;
}

const NODES = [
  {
    name: 'Windows Node under Wine',
    isHere: hasProgram('wine') && tool('node-windows/node.exe'),
    command: ['wine', tool('node-windows/node.exe')],
    environment: wineEnvironment,
    pathOf: (path) => path.replace(/^\//, 'Z:/').replaceAll('/', '\\'),
    reader: 'dgram',
  },
  {
    name: 'the newest Node for Linux',
    isHere: tool('node-newest/bin/node'),
    command: [tool('node-newest/bin/node')],
    environment: () => process.env,
    pathOf: (path) => path,
    reader: hasBatchedReader && process.env.EWD_READER !== 'dgram' ? 'batched' : 'dgram',
  },
];

for (const { name, isHere, command, environment, pathOf, reader } of NODES) {
  /** A folder with a wall and its panel, and a way to start `ewd-bridge` in it. */
  async function desktop() {
    const computer = await privateComputer();
    const files = scratch({
      [WALL]: `panel: '${pathOf('my panels/plain.yaml')}'\r\ngrid: { columns: 6, rows: 2 }\r\npatch: { mode: direct }\r\n`,
      'Bühne 1/my panels/plain.yaml': readFileSync(repo('test/data/plain-panel.yaml')),
    });
    const env = environment();
    const start = (args) => {
      // Under Wine, Node cannot use a pipe of Linux as a standard stream.
      const stdio = [openSync('/dev/null', 'r'), openSync(files('output.txt'), 'w'), openSync(files('log.txt'), 'w')];
      const running = computer.start(command[0], [...command.slice(1), pathOf(CLI), ...args], {
        stdio,
        env,
        cwd: files(),
      });
      for (const descriptor of stdio) closeSync(descriptor);
      return running;
    };
    const log = () => readFileSync(files('log.txt'), 'utf8');
    return { computer, files, start, log };
  }

  describe.skipIf(!hasNamespaces || !isHere)(name, { timeout: LIMIT_MS }, () => {
    test('render, export and import give what they give here', async () => {
      const { files, start, log } = await desktop();
      const run = async (...args) =>
        expect([await start(args).exited, log()]).toEqual([0, expect.not.stringMatching(/warning:|illegal/i)]);
      const here = scratch();
      const capture = repo('test/data/qlcplus-artnet.pcap');
      copyFileSync(capture, files('a show.pcap'));

      await run('render', pathOf(WALL), 'a show.pcap', '--out', pathOf(files('Bühne 1/a show.ewds')));
      cli(['render', files(WALL), capture, '--out', here('show.ewds')]);
      expect(readFileSync(files('Bühne 1/a show.ewds')).equals(readFileSync(here('show.ewds')))).toBe(true);

      await run('export', 'ewd-48x16', '--out', pathOf('console files/all'));
      cli(['export', 'ewd-48x16', '--out', here('all')]);
      const names = (folder) => readdirSync(folder, { recursive: true }).sort();
      expect(names(files('console files/all'))).toEqual(names(here('all')));

      const workspace = names(here('all')).find((file) => file.endsWith('.qxw'));
      await run('import', pathOf(`console files/all/${workspace}`), '--out', pathOf('Bühne 1/from desk.yaml'));
      const patchOf = (wall) => cli(['check', wall]).stdout.match(/^\d+ .*$/gm);
      expect(patchOf(files('Bühne 1/from desk.yaml'))).toEqual(patchOf('ewd-48x16'));
      expect(patchOf('ewd-48x16')).toHaveLength(12);
    });

    test('run takes real senders to a TCP board, and serves the monitor', async () => {
      const { computer, files, start, log } = await desktop();
      const board = computer.script(`
        import { createServer } from 'node:net';
        createServer((link) => link.on('error', () => {}).pipe(process.stdout, { end: false })).listen(7001, '127.0.0.1');
        setTimeout(process.exit, ${LIMIT_MS});`);
      const recording = 'Bühne 1/last night.pcapng';
      start([
        'run',
        pathOf(WALL),
        '--out',
        'tcp://127.0.0.1:7001?format=levels',
        '--record',
        pathOf(recording),
        '--for',
        '4m',
      ]);
      await eventually(() => /^Listening/m.test(log()), log, LIMIT_MS);
      // Half the wall comes by unicast Art-Net, and half by multicast sACN.
      const desk = `
        const artnet = require('artnet')({ host: '127.0.0.1', refresh: 200, sendAll: true });
        for (const universe of [0, 1, 2]) artnet.set(universe, 1, Array(384).fill(40));
        for (const universe of [4, 5, 6]) {
          const client = new (require('e131').Client)(universe);
          const packet = client.createPacket(384);
          packet.setUniverse(universe);
          packet.getSlotsData().fill(90);
          setInterval(() => client.send(packet), 100);
        }
        setTimeout(process.exit, ${LIMIT_MS});`;
      computer.start(process.execPath, ['-e', desk], { cwd: repo() });
      const picture = gridLevels((_, y) => Array(3).fill(y < 8 ? 40 : 90));
      await eventually(() => isDeepStrictEqual(lastLevels(board.stdout()), picture), log);

      const browser = computer.script(`
        const get = (path) => fetch('http://127.0.0.1:8454' + path);
        const starts = [];
        for (const path of ['/', '/api/wall.png', '/api/downloads/qlcplus']) {
          const reply = await get(path);
          starts.push([reply.status, (await reply.text()).slice(1, 4)]);
        }
        console.log(JSON.stringify({ starts, status: await (await get('/api/status')).json() }));`);
      await browser.exited;
      const { starts, status } = JSON.parse(browser.stdout());
      expect(starts).toEqual([
        [200, '!do'],
        [200, 'PNG'],
        [200, 'K\x03\x04'],
      ]);
      expect(status).toMatchObject({ reader, outputs: [{ state: 'up' }] });
      expect(existsSync(files(recording))).toBe(true);
      expect(log()).not.toMatch(/warning:|illegal|error/i);
    });
  });
}
