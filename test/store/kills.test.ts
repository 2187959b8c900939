import { chmodSync, chownSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadWall } from '../../src/profile/wall.js';
import { finishSwitch } from '../../src/store/switch-files.js';
import { WallFolder } from '../../src/store/wall-folder.js';
import { scratch } from '../support/files.js';
import { CLI, cli, start } from '../support/processes.js';
import { asText, inSite, killedAt, png, readFrom, wallFiles, watchingDisk, writeTo, zipOf } from './walls.js';

const NAMES = Object.keys(wallFiles(0));
const [OLD, NEW] = [asText(wallFiles(1)), asText(wallFiles(2))];
const OWNER = process.getuid?.() === 0 ? 4321 : process.getuid?.();

/** What the bridge does with a wall's folder, from its start. */
function started(file) {
  finishSwitch(file);
  const folder = new WallFolder(file);
  let running;
  const inUse = () => ({ files: running.files, targets: [] });
  const reload = () => folder.keepLoaded((running = loadWall(file)), 'hand');
  reload();
  return {
    reload,
    versions: () => folder.versions(inUse()),
    etag: () => folder.read(inUse()).etag,
    save: (change, cause = 'save') => folder.keepLoaded((running = folder.save(change, inUse()).wall), cause),
  };
}

function site() {
  const path = scratch({ ...inSite(wallFiles(1)), 'new.zip': zipOf(wallFiles(2)) });
  for (const name of NAMES) chmodSync(path(`site/${name}`), 0o660);
  if (OWNER === 4321) for (const name of NAMES) chownSync(path(`site/${name}`), OWNER, OWNER);
  const restore = { backup: path('new.zip'), label: 'new.zip' };
  return { path, file: path('site/wall.yaml'), restore, now: () => readFrom(path('site'), NAMES) };
}

const litterIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter(
    (name) => /\.ewd-|switch/.test(name) || lstatSync(join(folder, name)).isSymbolicLink(),
  );

test.each([true, false])('a kill at each step of a restore leaves one whole wall (with links: %s)', (hasLinks) => {
  const seen = new Set();
  for (let step = 0, isKilled = true; isKilled; step++) {
    const { path, file, restore, now } = site();
    const folder = new WallFolder(file);
    isKilled = killedAt(step, () => folder.save(restore, { files: [], targets: [] }), { hasLinks });
    const afterKill = now();
    // The tidying may be cut off too.
    killedAt(step % 7, () => finishSwitch(file));
    if (hasLinks) expect(now(), `step ${step}`).toEqual(afterKill);
    finishSwitch(file);
    expect([OLD, NEW], `step ${step}`).toContainEqual(now());
    if (hasLinks) expect(now(), `step ${step}`).toEqual(afterKill);
    for (const name of NAMES) expect(statSync(path(`site/${name}`))).toMatchObject({ mode: 0o100660, uid: OWNER });
    expect(litterIn(path('site'))).toEqual([]);
    seen.add(now()['map.csv']);
    rmSync(path(), { recursive: true });
  }
  expect(seen.size).toBe(2);
});

test('a disk that fills at any one step is named, and the wall is as the answer says', () => {
  const outcomes = new Set();
  for (let step = 0, isReached = true; isReached; step += 3) {
    const { path, file, restore, now } = site();
    let count = 0;
    const fail = () => {
      if (count++ === step) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
    };
    let refusal;
    try {
      watchingDisk(fail, () => new WallFolder(file).save(restore, { files: [], targets: [] }));
    } catch (error) {
      refusal = error.message;
    }
    expect([refusal, now()], `step ${step}`).toEqual(
      refusal ? [expect.stringMatching(/disk is full/), OLD] : [undefined, NEW],
    );
    isReached = count > step;
    outcomes.add(refusal === undefined);
    rmSync(path(), { recursive: true });
  }
  expect(outcomes.size).toBe(2);
});

test('a real kill in the middle of the switch is put right by the next command', async () => {
  const { path, file, now } = site();
  const killer = `data:text/javascript,import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
    const rename = fs.renameSync; let count = 0;
    fs.renameSync = (from, to) => { if (/ewd-.*new$/.test(from) && ++count === 3) process.kill(process.pid, 'SIGKILL'); rename(from, to); };
    syncBuiltinESMExports();`;
  const args = ['--import', killer, CLI, 'restore', path('new.zip'), path('site')];
  expect(await start(process.execPath, args).exited).toBe('SIGKILL');
  expect([now(), litterIn(path('site')).length > 0]).toEqual([NEW, true]);
  expect(cli(['backup', file, '--out', path('again.zip')]).status).toBe(0);
  expect([now(), litterIn(path('site'))]).toEqual([NEW, []]);
});

test('after random saves, hand edits, restores and kills, every version comes back byte for byte', () => {
  const number = fc.integer({ min: 1, max: 6 });
  const kinds = ['rename', 'text', 'picture', 'label', 'restore', 'back', 'edit', 'edit and reload'];
  const action = fc.record({
    kind: fc.constantFrom(...kinds),
    n: number,
    name: fc.constantFrom(...NAMES),
    kill: fc.option(fc.nat(90), { freq: 2 }),
  });
  fc.assert(
    fc.property(fc.array(action, { minLength: 4, maxLength: 10 }), (actions) => {
      const path = scratch(inSite(wallFiles(0)));
      const file = path('site/wall.yaml');
      const isUploaded = () => readFileSync(file, 'utf8').includes('wall-idle.png');
      const now = () => JSON.stringify(readFrom(path('site'), isUploaded() ? NAMES.with(3, 'wall-idle.png') : NAMES));
      let bridge = started(file);
      // Every wall that has run, or that a save has replaced, by its tag.
      const walls = new Map([[bridge.etag(), now()]]);
      const note = () => {
        expect(walls.get(bridge.etag()) ?? now()).toBe(now());
        walls.set(bridge.etag(), now());
      };
      for (const { kind, n, name, kill } of actions) {
        if (kind.startsWith('edit')) {
          writeTo(path('site'), { [name]: wallFiles(n)[name] });
          if (kind !== 'edit') {
            bridge.reload();
            note();
          }
          continue;
        }
        writeFileSync(path('new.zip'), zipOf(wallFiles(n)));
        const versions = bridge.versions();
        const change = {
          rename: { amendments: [{ path: ['name'], value: `Name ${n}` }] },
          text: { text: Buffer.from(`${wallFiles(n)['wall.yaml']}fps: 30\r\n`) },
          picture: { idlePicture: png(100 + n) },
          label: { labels: new Map([[0, `Label ${n}`]]) },
          restore: { backup: path('new.zip'), label: 'new.zip' },
          back: versions.length > 0 ? { version: versions[n % versions.length].name } : { amendments: [] },
        }[kind];
        note();
        const [before, tag] = [now(), bridge.etag()];
        if (killedAt(kill ?? Infinity, () => bridge.save(change, kind === 'label' ? 'desk' : 'save'))) {
          const afterKill = now();
          bridge = started(file);
          expect(now()).toBe(afterKill);
          if (kind === 'restore' && afterKill !== before) expect(JSON.parse(afterKill)).toEqual(asText(wallFiles(n)));
        }
        expect(bridge.etag() === tag).toBe(now() === before);
        note();
      }
      bridge.reload();
      note();
      const names = bridge.versions().map((version) => version.name);
      const reached = new Set([now()]);
      for (const version of names) {
        bridge.save({ version }, 'back');
        expect(now()).toBe(walls.get(bridge.etag()));
        expect(bridge.versions()).toHaveLength(names.length);
        reached.add(now());
      }
      expect(reached).toEqual(new Set(walls.values()));
      expect(names).toHaveLength(walls.size - 1);
    }),
    { numRuns: 12 },
  );
});

test("a hundred versions are kept, each content once, and a desk's saves push none of them out", () => {
  const path = scratch(inSite(wallFiles(0)));
  const bridge = started(path('site/wall.yaml'));
  const rename = (value, cause) => bridge.save({ amendments: [{ path: ['name'], value }] }, cause);
  for (let n = 1; n <= 102; n++) rename(`Person ${n}`, 'save');
  for (let n = 1; n <= 15; n++) rename(`Desk ${n}`, 'desk');
  rename('Last', 'save');
  const names = bridge.versions().map(({ changed }) => /from "(.*?)"/.exec(changed)[1]);
  const run = (word, from, length) => Array.from({ length }, (_, at) => `${word} ${from - at}`);
  expect(names).toEqual([...run('Desk', 15, 11), ...run('Person', 102, 99)]);
  const contents = readdirSync(path('site/wall.yaml.versions/contents'));
  expect(contents).toHaveLength(names.length + NAMES.length);
  expect(contents.map((name) => readFileSync(path(`site/wall.yaml.versions/contents/${name}`), 'utf8'))).not.toContain(
    wallFiles(0)['wall.yaml'],
  );
});
