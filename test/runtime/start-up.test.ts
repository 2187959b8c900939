import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/files.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { cli, eventually } from '../support/processes.js';
import { keepTestsApart } from '../support/side-by-side.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { shows, venue, WALL } from '../control/show.js';

keepTestsApart();

const png = (value) => encode({ width: 16, height: 16, channels: 3, data: new Uint8Array(768).fill(value) });

function ask(computer, route, init = {}) {
  const script = `fetch('http://127.0.0.1:8454${route}', ${JSON.stringify(init)})
    .then(async (reply) => console.log(JSON.stringify({ status: reply.status, text: await reply.text() })))`;
  return JSON.parse(computer.run(process.execPath, ['-e', script]));
}
const statusOf = (computer) => JSON.parse(ask(computer, '/api/status').text);
const idleWarning = (computer) => statusOf(computer).warnings.find(({ code }) => code === 'idle-picture')?.message;
function save(computer, bridge, wall) {
  const headers = { 'If-Match': '*', Authorization: `Bearer ${/token=([\w-]+)/.exec(bridge.stderr)[1]}` };
  return ask(computer, '/api/profile', { method: 'PUT', headers, body: JSON.stringify(wall) });
}

describe.skipIf(!hasNamespaces).concurrent('an idle picture that cannot be read', () => {
  const IDLE = { idle: { picture: 'logo.png', after: '0s' }, patch: { mode: 'rgb' } };

  test('is warned of for as long as it is bad, and shown once it is good', async () => {
    const { computer, path, run } = await venue(IDLE);
    writeFileSync(path('logo.png'), '');
    const bridge = await run(['--edit']);
    await bridge.says(/idle picture cannot be shown: .*logo\.png.*empty/);
    expect(idleWarning(computer)).toMatch(/logo\.png.*empty/);
    expect(cli(['check', path('wall.json')])).toMatchObject({ status: 2, stderr: expect.stringContaining('logo.png') });
    expect(save(computer, bridge, { ...WALL, ...IDLE, name: 'Next' }).status).toBe(422);

    writeFileSync(path('logo.png'), png(0).subarray(0, 50));
    await eventually(() => /logo\.png.*(damaged|cut off)/.test(idleWarning(computer)));
    // Only the picture is read again.
    writeFileSync(path('wall.json'), '{');
    writeFileSync(path('logo.png'), png(255));
    await eventually(() => statusOf(computer).idle);
    await shows(bridge, 3, 255);
    expect(statusOf(computer).warnings.filter(({ code }) => /idle|reload/.test(code))).toEqual([]);
  });

  test.each([
    ['missing', () => undefined, /no such file/],
    ['a folder', mkdirSync, /is a folder/],
    ['too large', (file) => writeFileSync(file, Buffer.concat([png(0)], 65 * 2 ** 20)), /larger than the limit/],
  ])('does not stop a reload when it is %s', async (_, spoil, cause) => {
    const { computer, path, run } = await venue();
    const bridge = await run();
    spoil(path('logo.png'));
    writeFileSync(path('wall.json'), JSON.stringify({ ...WALL, ...IDLE, name: 'Next' }));
    bridge.child.kill('SIGHUP');
    await bridge.says(/Reloaded[^]*idle picture cannot be shown.*logo\.png/);
    expect([statusOf(computer).name, idleWarning(computer)]).toEqual(['Next', expect.stringMatching(cause)]);
    rmSync(path('logo.png'), { recursive: true, force: true });
    writeFileSync(path('logo.png'), png(255));
    await shows(bridge, 0, 255);
    expect(idleWarning(computer)).toBeUndefined();
  });
});

describe.skipIf(!hasNamespaces)('run', () => {
  test('survives SIGHUP while its code is loading, and takes up the profile as it is after the last', async () => {
    const { computer, path } = await venue();
    // The first signal comes as the first package is loaded.
    writeFileSync(
      path('signal.cjs'),
      `const Module = require('node:module'), load = Module._load;
      Module._load = (name, ...rest) => {
        if (/commander/.test(name)) {
          Module._load = load;
          process.kill(process.pid, 'SIGHUP');
          console.error('signalled');
        }
        return load(name, ...rest);
      };`,
    );
    const env = { ...process.env, NODE_OPTIONS: `--require ${path('signal.cjs')}` };
    const bridge = computer.cli(['run', path('wall.json')], { env });
    await bridge.says(/signalled/);
    let lastName = WALL.name;
    for (let count = 0; !bridge.stderr.includes('Listening') && bridge.child.signalCode === null; count++) {
      writeFileSync(path('next.json'), JSON.stringify({ ...WALL, name: (lastName = `Edit ${count}`) }));
      renameSync(path('next.json'), path('wall.json'));
      bridge.child.kill('SIGHUP');
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    expect(bridge.child.signalCode).toBeNull();
    await eventually(() => statusOf(computer).name === lastName);
    expect(await bridge.stop()).toBe(0);
  });

  test.each([
    ['deleted and made again', (path) => rmSync(path('site'), { recursive: true })],
    ['renamed and replaced', (path) => renameSync(path('site'), path('old'))],
    ['a link that is switched', (path) => rmSync(path('site')), true],
  ])('reloads, serves and saves when its working folder is %s', async (_, remove, isLink) => {
    const computer = await privateComputer();
    const files = (folder, name) => ({
      [`${folder}/wall.json`]: JSON.stringify({ ...WALL, name }),
      [`${folder}/panel.json`]: JSON.stringify(PLAIN_PANEL),
    });
    const path = scratch({ ...files('first', 'First'), ...files('second', 'Second') });
    const install = (folder) => (isLink ? symlinkSync : renameSync)(path(folder), path('site'));
    install('first');
    const bridge = computer.cli(['run', 'wall.json', '--edit'], {
      cwd: path('site'),
      env: { ...process.env, PWD: path('site') },
    });
    await bridge.says(/Listening/);

    remove(path);
    expect(statusOf(computer).name).toBe('First');
    install('second');
    bridge.child.kill('SIGHUP');
    await bridge.says(/Reloaded wall\.json/);
    expect(statusOf(computer).name).toBe('Second');
    expect(ask(computer, '/api/downloads/qlcplus').status).toBe(200);
    expect(save(computer, bridge, { ...WALL, name: 'Saved' }).status).toBe(200);
    expect(readFileSync(path('site/wall.json'), 'utf8')).toContain('Saved');
    expect([await bridge.stop(), bridge.stderr]).toEqual([0, expect.not.stringContaining('ENOENT')]);
  });

  test('warns of a repeated flag and of misleading names, in JSON if asked, and goes on', async () => {
    const { computer, path } = await venue();
    for (const name of ['a.png', 'b.png']) writeFileSync(path(name), png(9));
    const flags = '--play a.png --play b.png --out show.fseq --record in.mp4 --for 200ms --no-web --log json';
    const bridge = computer.cli(['run', 'wall.json', ...flags.split(' ')], { cwd: path() });
    expect(await bridge.exited).toBe(0);
    const log = bridge.stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(log.filter(({ level }) => level === 'warning').map(({ message }) => message)).toEqual([
      expect.stringMatching(/^--play .* only the last, "b\.png", is used\. Give it once/),
      expect.stringMatching(/^show\.fseq will hold a stream.*\.ewds/),
      expect.stringMatching(/^in\.mp4 will hold a pcapng capture/),
    ]);
    expect(bridge.stderr).toContain('b.png plays');
  });
});

test('render warns of each misleading name and repeated flag, and writes the same stream', () => {
  const path = scratch({ 'in.png': png(9) });
  const render = (flags) => cli(['render', 'ewd-48x16', 'in.png', ...flags.split(' ')], { cwd: path() });
  expect(render('--out a.ewds --out b.bin --out c --fit cover').stderr).not.toContain('Warning');
  const { status, stderr } = render('--out show.fseq --out Show.MP4?format=drive --fit contain --fit=cover');
  expect([status, ...stderr.match(/^Warning: \S+/gm)]).toEqual([
    0,
    'Warning: --fit',
    'Warning: show.fseq',
    'Warning: Show.MP4',
  ]);
  expect(readFileSync(path('show.fseq'))).toEqual(readFileSync(path('a.ewds')));
});
