import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { repo, scratch } from '../support/files.js';
import { gridLevels, lastLevels } from '../support/literal.js';
import { blocks, pageText } from '../support/manual.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { hasProgram } from '../support/processes.js';
import { knownPixel } from '../support/walls.js';

const MANIFEST = JSON.parse(readFileSync(repo('package.json'), 'utf8'));

/**
 * A clone that npm can install with no registry. Its scripts and its list of files are the project's own. Its one
 * package stands in for the compilers, and copies the build that the tests already have.
 */
function clone(computer) {
  const path = scratch({
    'package/package.json': '{ "name": "compilers", "version": "1.0.0" }',
    'package/index.js': `require('fs').cpSync(${JSON.stringify(repo('dist'))}, 'dist', { recursive: true });`,
    'clone/src/index.ts': '',
  });
  const kept = ['.gitignore', 'tsconfig.json', 'scripts', ...MANIFEST.files.filter((name) => !name.includes('dist'))];
  for (const name of kept) cpSync(repo(name), path(`clone/${name}`), { recursive: true });
  writeFileSync(path('clone/scripts/build.js'), "import 'compilers';");
  const devDependencies = { compilers: `file:${path('compilers.tgz')}` };
  const manifest = { ...MANIFEST, dependencies: {}, optionalDependencies: {}, devDependencies };
  writeFileSync(path('clone/package.json'), JSON.stringify(manifest));
  const settings = {
    prefix: path('global'),
    cache: path('cache'),
    offline: 'true',
    audit: 'false',
    update_notifier: 'false',
  };
  const env = Object.fromEntries([
    ...Object.entries(process.env).filter(([name]) => !/^(npm|git)_/i.test(name)),
    ...Object.entries(settings).map(([name, value]) => [`npm_config_${name}`, value]),
    ['PATH', `${path('global/bin')}:${process.env.PATH}`],
  ]);
  const shell = (script) => computer.run('sh', ['-ec', script], { cwd: path('clone'), env, stdio: 'pipe' });
  shell(`tar -C .. -czf ../compilers.tgz package
    npm install --package-lock-only --ignore-scripts
    git init -q && git add -A
    git -c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false commit -qm Test`);
  return { path, shell };
}

/** Installs as the manual says, beside the packages that the project says it needs and no others. */
function installed(computer) {
  const { path, shell } = clone(computer);
  for (const name of Object.keys(MANIFEST.dependencies)) {
    mkdirSync(dirname(path(`node_modules/${name}`)), { recursive: true });
    symlinkSync(repo(`node_modules/${name}`), path(`node_modules/${name}`));
  }
  const manual = pageText('docs/install.md');
  expect(shell(blocks(manual, 'sh')[0]).trim().split('\n').at(-1)).toBe(MANIFEST.version);
  expect(manual, 'what an upgrade needs').toContain(`to ${MANIFEST.version},`);
  rmSync(path('clone'), { recursive: true });
  return { path: (name = '') => path(`global/lib/${name}`), command: path('global/bin/ewd-bridge') };
}

test.skipIf(!hasNamespaces || !hasProgram('git'))(
  "installed from git, it renders, runs and does the manual's library examples, without its optional packages (needs git and a namespace)",
  async () => {
    const computer = await privateComputer();
    const { path, command } = installed(computer);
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
  240_000,
);
