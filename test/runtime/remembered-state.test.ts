import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { RememberedState } from '../../src/runtime/remembered-state.js';
import { wallToDrive } from '../../src/runtime/options.js';
import { loadWall, parseWall } from '../../src/profile/wall.js';
import { levelsSent, sender, shows, venue } from '../control/show.js';
import { flatPng } from '../support/clips.js';
import { scratch } from '../support/files.js';
import { hasNamespaces } from '../support/network.js';
import { cli, eventually } from '../support/processes.js';

const WALL = 'panel: ewd-cmy\ngrid: { columns: 2, rows: 2 }\n';

function site(keys = 'remember: true') {
  const path = scratch({ 'wall.yaml': WALL + keys, 'other/wall.yaml': WALL + keys });
  const state = path('state');
  const start = (profile = loadWall(path('wall.yaml')), options = {}) => {
    const engine = new Engine(wallToDrive(profile, options), { startMs: 0, notify() {}, onTick() {} });
    const notices = [];
    const remembered = new RememberedState(engine, { state, ...options }, ({ message }) => notices.push(message));
    const set = (level, blackout) => (engine.master.set(level, blackout), remembered.close());
    return { engine, master: engine.master, remembered, notices, set };
  };
  return { path, state, start, file: () => join(state, readdirSync(state).toSorted()[0]) };
}

test.each([
  ['remember: true', 102],
  ['onExit: hold', 102],
  ['', 255],
  ['onExit: hold\nremember: false', 255],
])('with "%s", the master starts again at %d', async (keys, level) => {
  const { start } = site(keys);
  await start().set(102);
  const { master, notices } = start();
  expect([master.level, notices]).toEqual([level, level === 255 ? [] : [expect.stringMatching(/master is down/)]]);
});

test('the wall that init writes remembers', () => {
  const path = scratch();
  cli(['init', path()]);
  expect(loadWall(path('wall.yaml')).remember).toBe(true);
});

test('other walls, other parts and walls given as text each have their own', async () => {
  const { start, path } = site();
  const text = (name) => parseWall(`${WALL}remember: true\nname: ${name}`, path('none.yaml'));
  const starts = [
    () => start(),
    () => start(loadWall(path('other/wall.yaml'))),
    () => start(undefined, { modules: '0-1' }),
    () => start(undefined, { modules: '2-3' }),
    () => start(text('Foyer')),
    () => start(text('Hall')),
  ];
  for (const [index, each] of starts.entries()) await each().set(index);
  expect(starts.map((each) => each().master.level)).toEqual([0, 1, 2, 3, 4, 5]);
  expect(start(undefined, { modules: '0,1' }).master.level).toBe(2);
});

test("of a fader's many levels the last is kept, beside keys of a later release", async () => {
  const { start, file } = site();
  await start().set(1);
  writeFileSync(file(), '\uFEFF{"version":1,"master":{"level":9,"blackout":true},"clip":"a.gif"}\r\n');
  const { master, remembered } = start();
  expect([master.level, master.faderLevel]).toEqual([0, 9]);
  for (let level = 0; level <= 200; level++) {
    master.set(level);
    remembered.update();
    await new Promise(setImmediate);
  }
  await remembered.close();
  const expected = { version: 1, master: { level: 200, blackout: false }, clip: 'a.gif' };
  expect(JSON.parse(readFileSync(file(), 'utf8'))).toEqual(expected);
});

test.each(['', '{"version":1,"mas', '{"version":2}', '{"version":1,"master":{"level":300,"blackout":true}}'])(
  'a file that holds %j is named in a warning, and kept when it is replaced',
  async (text) => {
    const { start, file } = site();
    await start().set(1);
    writeFileSync(file(), text);
    const { master, remembered, set } = start();
    expect([master.level, remembered.warnings]).toMatchObject([
      255,
      [{ code: 'remembered-state-unreadable', message: expect.stringContaining(file()) }],
    ]);
    await set(7);
    expect([remembered.warnings, start().master.level, readFileSync(`${file()}.bak`, 'utf8')]).toEqual([[], 7, text]);
  },
);

test('a folder that cannot be written is a warning, until it can be', async () => {
  const { start, state } = site();
  writeFileSync(state, 'a file is in the way');
  const { remembered, set } = start();
  await set(7);
  expect(remembered.warnings).toMatchObject([
    { code: 'remembered-state-unsaved', message: expect.stringContaining(state) },
  ]);
  rmSync(state);
  mkdirSync(state);
  await remembered.close();
  expect([remembered.warnings, start().master.level]).toEqual([[], 7]);
});

test('a reload that turns remembering on replaces what an earlier run left', async () => {
  const { start, path } = site();
  await start().set(7);
  const wall = loadWall(path('wall.yaml'));
  const { engine, remembered } = start({ ...wall, remember: false });
  engine.reload(wall);
  await remembered.close();
  expect(start().master.level).toBe(255);
});

test("the operator's clip outlasts a restart, until it is ended or leaves the profile", async () => {
  const { start, path } = site('remember: true\nclips: { Früh: { text: A }, late: { text: B } }');
  const chosen = ({ engine }) => ['operator', 'desk'].map((by) => engine.compositor.clips.chosenBy(by));
  const choose = (by, clip, { engine, remembered } = start()) => (
    engine.compositor.clips.choose(by, clip),
    remembered.close()
  );
  await choose('operator', 'Früh');
  await choose('desk', 'late');
  expect([chosen(start()), start().notices]).toEqual([['Früh', undefined], [expect.stringContaining('"Früh"')]]);
  const wall = loadWall(path('wall.yaml'));
  expect(chosen(start({ ...wall, remember: false }))[0]).toBeUndefined();
  for (const end of [
    () => choose('operator', undefined),
    () => choose('operator', { width: 1, height: 1, rgb: new Uint8Array(3) }),
    () => start({ ...wall, clips: [] }).remembered.close(),
  ]) {
    await choose('operator', 'late');
    await end();
    expect(chosen(start())[0]).toBeUndefined();
  }
});

describe.skipIf(!hasNamespaces)('a running bridge', () => {
  async function ask(computer, path, body) {
    const options = JSON.stringify(body ? { method: 'PUT', body: JSON.stringify(body) } : {});
    const asking = computer.script(
      `console.log(await (await fetch('http://127.0.0.1:8454${path}', ${options})).text())`,
    );
    await asking.exited;
    return asking.stdout().toString();
  }

  test('holds the level under blackout', async () => {
    const { computer, run } = await venue();
    const bridge = await run();
    sender(computer, { level: 200 });
    for (const [body, reply, shown] of [
      [{ level: 102 }, { level: 102 }, 80],
      [{ blackout: true }, { level: 0, blackout: true }, 0],
      [{ blackout: true }, { level: 0, blackout: true }, 0],
      [{ blackout: false }, { level: 102, blackout: false }, 80],
      [{ level: 51, blackout: true }, { level: 0, blackout: true }, 0],
      [{ blackout: false }, { level: 51, blackout: false }, 40],
      [{ blackout: true }, { level: 0, blackout: true }, 0],
      [{ level: 255 }, { level: 255 }, 200],
    ]) {
      expect(JSON.parse(await ask(computer, '/api/master', body))).toEqual(reply);
      await shows(bridge, 0, shown);
    }
  });

  test("that was killed starts again with the operator's clip, and no glimpse of the idle picture", async () => {
    const idle = { picture: 'idle.png', after: '0s' };
    const { computer, run, path } = await venue({ remember: true, clips: { logo: 'logo.png' }, idle });
    writeFileSync(path('idle.png'), flatPng([30, 30, 30]));
    writeFileSync(path('logo.png'), flatPng([200, 200, 200]));
    const flags = ['--state', path('state')];
    const first = await run(flags);
    await ask(computer, '/api/play', { clip: 'logo' });
    await eventually(() => readdirSync(path(), { recursive: true }).some((name) => name.endsWith('-remembered.json')));
    await first.stop('SIGKILL');

    const second = await run(flags);
    await shows(second, 0, 200);
    expect(new Set(levelsSent(second, 0).flat())).toEqual(new Set([200]));
    expect(JSON.parse(await ask(computer, '/api/status')).playing).toMatchObject({ clip: 'logo', by: 'operator' });
  });

  test('that was killed in a blackout starts again with no lit picture, and has the level under it', async () => {
    const { computer, run, path } = await venue({ remember: true });
    const flags = ['--state', path('state')];
    const first = await run(flags);
    sender(computer, { level: 200 });
    await ask(computer, '/api/master', { level: 102, blackout: true });
    await eventually(() => readdirSync(path(), { recursive: true }).some((name) => name.endsWith('-remembered.json')));
    await first.stop('SIGKILL');

    const second = await run(flags);
    await shows(second, 0, 0);
    expect(JSON.parse(await ask(computer, '/api/status')).master).toEqual({ level: 0, blackout: true, desk: null });
    expect(await ask(computer, '/metrics')).toContain('ewd_blackout_active 1\n');
    expect(new Set(levelsSent(second, 0).flat())).toEqual(new Set([0]));
    await ask(computer, '/api/master', { blackout: false });
    await shows(second, 0, 80);
  });
});
