import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { repo, scratch } from '../support/files.js';
import { gridLevels, lastLevels } from '../support/literal.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { knownPixel } from '../support/walls.js';

/** The files that `npm pack` ships, beside the packages that it says it needs and no others. */
function installed() {
  const path = scratch({ 'package.json': '{ "type": "module" }' });
  const [{ files }] = JSON.parse(
    execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { cwd: repo(), encoding: 'utf8' }),
  );
  for (const file of files) cpSync(repo(file.path), path(`node_modules/ewd-bridge/${file.path}`));
  const { dependencies, bin } = JSON.parse(readFileSync(repo('package.json'), 'utf8'));
  mkdirSync(path('node_modules/@fontsource'));
  for (const name of Object.keys(dependencies)) symlinkSync(repo(`node_modules/${name}`), path(`node_modules/${name}`));
  return { path, command: path(`node_modules/ewd-bridge/${bin['ewd-bridge']}`) };
}

test.skipIf(!hasNamespaces)(
  "the packed package renders, runs and does the manual's library examples, without its optional packages",
  async () => {
    const { path, command } = installed();
    const computer = await privateComputer();
    const stream = execFileSync(
      command,
      ['render', repo('test/data/qlcplus-panel-wall.yaml'), repo('test/data/qlcplus-sacn.pcap'), '--out', '-'],
      { stdio: 'pipe' },
    );
    expect(lastLevels(stream)).toEqual(gridLevels(knownPixel));

    const bridge = computer.start(command, ['run', '--demo', '--out', 'serial:/dev/null'], { cwd: path() });
    await bridge.says(/^Listening/m);
    await bridge.says(/serialport/);
    expect(
      computer.run(process.execPath, [
        '-e',
        "const get = (path) => fetch('http://127.0.0.1:8454' + path).then((reply) => reply.text()); get('/').then((page) => get(/src=.([^ >]+js)/.exec(page)[1])).then(console.log)",
      ]),
    ).toContain('"canvas"');
    expect(await bridge.stop()).toBe(0);

    const examples = [...readFileSync(repo('docs/library.md'), 'utf8').matchAll(/```js\n([^`]|`(?!``))*/g)].map(
      ([block]) => block.slice(6),
    );
    const printed = examples.map((source) =>
      computer.run(process.execPath, ['--input-type=module', '-e', source], { cwd: path(), stdio: 'pipe' }),
    );
    expect(printed).toEqual(['', expect.stringMatching(/^[1-9]\d* drive records, 0 damaged/)]);
  },
);
