import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { setAside } from '../../src/files/keep.js';
import { codePageWarning, decodeText } from '../../src/files/text.js';
import { writeWholeFiles } from '../../src/files/write.js';
import { repo, scratch } from '../support/files.js';
import { png, saved } from '../support/media.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { cli, eventually } from '../support/processes.js';

const contentsOf = (path) =>
  Object.fromEntries(readdirSync(path()).map((name) => [name, readFileSync(path(name), 'utf8')]));
const WORKSPACE = repo('test/data/artnet-panel.qxw');

describe('a file that would be replaced', () => {
  test('is kept once for each content, unless it is empty or the same', () => {
    const path = scratch({ a: '' });
    const told = [];
    for (const data of ['one', 'one', 'two', 'one', 'six', 'two'])
      writeWholeFiles([{ path: path('a'), data }], [], (message) => told.push(message.match(/(a[.\d]*\.bak)\.$/)[1]));
    expect(contentsOf(path)).toEqual({ a: 'two', 'a.bak': 'one', 'a.2.bak': 'two', 'a.3.bak': 'six' });
    expect(told).toEqual(['a.bak', 'a.2.bak', 'a.bak', 'a.3.bak']);
  });

  test('is kept whole when it has other names', () => {
    const path = scratch({ real: 'mine' });
    symlinkSync('real', path('link'));
    linkSync(path('real'), path('twin'));
    setAside(path('link'), () => undefined);
    writeFileSync(path('link'), 'new');
    writeFileSync(path('twin'), 'edited');
    expect(contentsOf(path)).toEqual({ link: 'new', real: 'new', 'real.bak': 'mine', twin: 'edited' });
  });

  test('stays as it is if no copy can be made', () => {
    const name = 'n'.repeat(254);
    const path = scratch({ [name]: 'mine' });
    expect(() => writeWholeFiles([{ path: path(name), data: 'new' }])).toThrow(/Cannot keep a copy.*not replaced/);
    expect(contentsOf(path)).toEqual({ [name]: 'mine' });
  });

  test.each([
    ['export', 'ewd-48x16', '--format', 'qlcplus', '--out', '.'],
    ['import', WORKSPACE, '--out', 'wall.yaml'],
    ['waveform', 'ewd-cmy', '--level', '9', '--svg', 'plot.svg'],
    ['render', 'ewd-48x16', repo('test/data/release-1.pcapng'), '--out', 'show.ewds'],
  ])('is kept by %s, which still succeeds and says so', (...args) => {
    const path = scratch();
    cli(args, { cwd: path() });
    const fresh = contentsOf(path);
    const edited = Object.keys(fresh).at(-1);
    writeFileSync(path(edited), 'my work');
    const { status, stderr } = cli(args, { cwd: path() });
    expect([status, stderr.match(/kept as .*/g)]).toEqual([0, [`kept as ${edited}.bak.`]]);
    expect(contentsOf(path)).toEqual({ ...fresh, [`${edited}.bak`]: 'my work' });
  });
});

test.skipIf(!hasNamespaces)('a board keeps the picture that was there, and not each of its own', async () => {
  const path = scratch({ 'wall.png': 'mine' });
  const computer = await privateComputer();
  const to = 'tcp://127.0.0.1:7001';
  const board = computer.cli(['board', '--listen', to, '--scramble', '1', '--png', path('wall.png')]);
  await board.says(/^Listening/m);
  for (const grey of [40, 200]) {
    const before = readFileSync(path('wall.png'));
    await computer.cli(['render', 'ewd-48x16', saved(png(1, 1, () => [grey])), '--out', to]).exited;
    await eventually(() => !readFileSync(path('wall.png')).equals(before));
  }
  await board.stop();
  expect(contentsOf(path)).toEqual({ 'wall.png': expect.stringContaining('PNG'), 'wall.png.bak': 'mine' });
});

describe('- is standard output', () => {
  const stream = () => cli(['render', 'ewd-48x16', repo('test/data/release-1.pcapng'), '--out', '-']).bytes;
  test.each([
    [['import', WORKSPACE, '--out', '-'], /^# Imported[^]*\npatch:[^]*\d\n$/],
    [['export', 'ewd-48x16', '--format', 'csv', '--out', '-'], /^(.*,.*\r?\n)+$/],
    [['inspect', '-', '--png', '-'], /^.PNG[^]*IEND.{1,4}$/s, stream],
    [['waveform', 'ewd-cmy', '--level', '9', '--svg', '-'], /^<[^]*<\/svg>\s*$/],
  ])('%j prints the file alone', (args, content, input) => {
    const path = scratch();
    const { status, stdout } = cli(args, { cwd: path(), input: input?.() });
    expect([status, stdout, readdirSync(path())]).toEqual([0, expect.stringMatching(content), []]);
  });

  test.each([
    [['export', 'ewd-48x16', '--out', '-'], /takes one file/],
    [['run', '--record', '-'], /needs the name of a file/],
  ])('%j is refused', (args, message) => {
    const path = scratch();
    const { status, stderr } = cli(args, { cwd: path() });
    expect([status, stderr, readdirSync(path())]).toEqual([2, expect.stringMatching(message), []]);
  });
});

describe('code pages', () => {
  const profile = (name, codePage) =>
    iconv.encode(`panel: ewd-cmy\nname: ${name}\ngrid: { columns: 1, rows: 1 }\n`, codePage);
  test.each([
    ['Стена', 'windows-1251'],
    ['Ściana główna', 'windows-1250'],
    ['Zeď', 'windows-1250'],
    ['Işık', 'windows-1254'],
    ['Τοίχος', 'windows-1253'],
    ['舞台', 'shift_jis'],
    ['舞台', 'gbk'],
    ['Bühne', 'cp850'],
    ['Bühne', 'macintosh'],
  ])('%s in %s gets a warning with its line', (name, codePage) => {
    expect(codePageWarning('w.yaml', profile(name, codePage))).toMatch(/^w.yaml:2: .*save the file as UTF-8/);
  });

  test.each([
    ['Bühne at 20°', 'windows-1252'],
    ['Стена', 'utf8'],
    ['Стена', 'utf16'],
  ])('%s in %s is read with none', (name, codePage) => {
    const bytes = profile(name, codePage);
    expect([decodeText(bytes), codePageWarning('w.yaml', bytes)]).toEqual([expect.stringContaining(name), undefined]);
  });

  test('XML is read in the code page that it declares', () => {
    const text = '<?xml version="1.0" encoding="windows-1251"?><Name>Стена</Name>';
    expect(decodeText(iconv.encode(text, 'windows-1251'))).toBe(text);
  });

  test.each([['check'], ['export', '--format', 'csv', '--out', '-']])('%s gives the warning', (command, ...flags) => {
    const wall = scratch({ 'w.yaml': profile('Стена', 'windows-1251') })('w.yaml');
    expect(cli([command, wall, ...flags])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/w.yaml:2: .*UTF-8/),
    });
  });
});
