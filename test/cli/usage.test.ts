import { readFileSync } from 'node:fs';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { repo, scratch } from '../support/files.js';
import { cli } from '../support/processes.js';

test('init writes a wall that check accepts, and never a second one over it', () => {
  const path = scratch();
  expect(cli(['init', path('new/show'), '--grid', '3x4']).status).toBe(0);
  const text = readFileSync(path('new/show/wall.yaml'), 'utf8');
  const sheet = JSON.parse(cli(['check', path('new/show/wall.yaml'), '--json']).stdout);
  expect(sheet).toMatchObject({
    width: 24,
    height: 32,
    modules: { length: 12, 3: { address: 3, x: 0, y: 8, universe: 2, channel: 193, artnet: 1, sacn: 2 } },
  });
  expect(cli(['init', path('new/show')]).status).toBe(2);
  expect(readFileSync(path('new/show/wall.yaml'), 'utf8')).toBe(text);
});

test('check prints the patch sheet with wire numbers, and keeps a name on one line', () => {
  expect(cli(['check', repo('test/data/shaped-wall.yaml')]).stdout).toMatch(/^7 +10,8 +3 +101-292 +18 +off$/m);
  const wall = scratch({ 'w.yaml': 'name: "a\\e[2J\\nListening"\npanel: ewd-cmy\ngrid: { columns: 1, rows: 1 }' })(
    'w.yaml',
  );
  expect(cli(['check', wall]).stdout).toMatch(/^a\uFFFD\[2J Listening: 8x8/);
});

test.each([
  [['rnu'], /unknown command.*\n.*Did you mean run/],
  [['check', 'nowhere.yaml'], /no file nowhere.yaml/],
  [['check', '.'], /is a folder/],
  [['init', '--grid', '6'], /such as 6x2/],
  [['init', '--grid', '999x999'], /limit is 16,384/],
  [['run', '--for', '10'], /with its unit/],
  [['run', '--bind', 'eth0'], /IPv4 addresses/],
  [['run', '--loop'], /needs --play/],
  [['run', '--play', 'nowhere.pcap'], /no such file/],
  [['run', '--modules', '0-40'], /no module with address 40/],
  [['run', '--out', 'ftp://x'], /A target is a path/],
  [['send', 'ewd-48x16', 'plaid', '--to', 'artnet://127.0.0.1'], /The patterns are white/],
  [['send', 'ewd-48x16', 'steps', '--to', 'artnet://127.0.0.1'], /mode: direct/],
  [['send', 'ewd-48x16', 'white', '--to', 'tcp://127.0.0.1:1'], /artnet:\/\/HOST/],
])('%j exits 2 with a message and no stack trace', (args, message) => {
  const { status, stdout, stderr } = cli(args, { cwd: scratch()() });
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('the lint rule refuses an import from a later stage, and allows one from an earlier', async () => {
  const filePath = repo('src/wall/compile.ts');
  const { plugins } = await new ESLint({ cwd: repo() }).calculateConfigForFile(filePath);
  const overrideConfig = {
    files: ['**/*.ts'],
    plugins: { layers: plugins.layers },
    rules: { 'layers/import-order': 'error' },
  };
  const lint = new ESLint({ cwd: repo(), overrideConfigFile: true, overrideConfig });
  const lines = [
    "import '../input/merged.js';",
    "import '../drive/a.js';",
    "import('../../run/live/a.js');",
    "export * from '../../index.js';",
    "import '../../unplaced/a.js';",
    "import '../input/desks/a.js';",
  ];
  const [{ messages }] = await lint.lintText(lines.join('\n'), { filePath });
  expect(messages.map(({ line }) => line)).toEqual([2, 3, 4, 5, 6]);
});
