import { readdirSync, readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { StreamInspector } from '../../../src/simulation/board/inspector.js';
import { drawWall } from '../../../src/simulation/optics/draw-wall.js';
import { describeWall } from '../../../src/stream/descriptor.js';
import { scratch } from '../../support/files.js';
import { cli } from '../../support/processes.js';
import { levelsFor, moduleOf, recorder, streamOf, wallOf } from './streams.js';

const lookOf = (wall, seed) =>
  drawWall({ descriptor: describeWall(wall), levelsOf: (address) => moduleOf(wall, levelsFor(wall, seed), address) })
    .rgb;

function summarise(bytes) {
  const inspector = new StreamInspector();
  inspector.push(bytes);
  return inspector.finish();
}

describe('inspect', () => {
  it.each(['pwm', 'pam-pwm', 'epd-grey', 'epd-three-colour'])('summarises %s and draws its last picture', (scheme) => {
    const wall = wallOf(scheme);
    const stream = streamOf(wall, 3);
    const path = scratch();
    const { status, stdout } = cli(['inspect', '-', '--json', '--strict', '--png', path('wall.png')], {
      input: stream,
    });
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      scheme,
      bytes: stream.length,
      modules: [0, 1, 2, 3],
      ticks: { first: 0, last: 1200, count: 3 },
      updates: scheme.startsWith('epd') ? 12 : 0,
      damage: [],
    });
    const png = decode(readFileSync(path('wall.png')));
    expect([png.width, png.height, png.data]).toEqual([wall.width, wall.height, lookOf(wall, 2)]);
  });

  it('draws an earlier tick, at a scale', () => {
    const wall = wallOf('pwm');
    const path = scratch({ stream: streamOf(wall, 3) });
    cli(['inspect', path('stream'), '--png', path('wall.png'), '--tick', '700', '--scale', '3']);
    const { width, data } = decode(readFileSync(path('wall.png')));
    expect(width).toBe(wall.width * 3);
    const corners = data.filter((_, at) => Math.floor(at / 3) % 3 === 0 && Math.floor(at / 3 / width) % 3 === 0);
    expect(corners).toEqual(lookOf(wall, 1));
  });

  it('counts resets and balancing pulses apart from pictures', () => {
    const wall = wallOf('pwm');
    const resets = summarise(Buffer.concat(recorder(wall)(0, levelsFor(wall, 0), [1, 2])));
    expect(resets).toMatchObject({ resets: 2, balancing: 0, periodUs: 4167, records: { drive: 3, descriptor: 1 } });
    const paper = summarise(streamOf(wallOf('epd-grey', {}, { dcBudget: 10 }), 3));
    expect(paper).toMatchObject({ resets: 0, balancing: 4, updates: 8, subframes: 58 });
  });

  it('reads a damaged stream as far as it is good, and says where the damage is', () => {
    const wall = wallOf('pwm');
    const record = recorder(wall, { format: 'levels' });
    const records = [0, 1, 2, 3].flatMap((tick) => record(tick, levelsFor(wall, tick)));
    const offset = (index) => Buffer.concat(records.slice(0, index)).length;
    records[2][100] ^= 4;
    const path = scratch({ stream: Buffer.concat(records).subarray(0, -10) });
    const { status, stdout } = cli(['inspect', path('stream'), '--png', path('wall.png')]);
    expect(status).toBe(0);
    expect(stdout).toContain(`376 bytes at offset ${offset(2)}: a record's payload fails its CRC`);
    expect(stdout).toContain(`366 bytes at offset ${offset(4)}: a record is cut off`);
    expect(decode(readFileSync(path('wall.png'))).data).toEqual(lookOf(wall, 2));
    expect(cli(['inspect', path('stream'), '--strict'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/1 lost record/),
    });
  });

  it.each([
    [['absent'], /absent: cannot read it: no such file/],
    [['empty', '--png', 'out.png'], /empty is empty/],
    [['text'], /not a driver stream/],
    [['cut'], /no record that can be used.*offset 0: a record is cut off/],
    [['paper', '--png', 'out.png', '--vcd', 'out.vcd'], /scheme is epd-grey/],
    [['paper', '--png', 'paper'], /will not be overwritten/],
    [['headless', '--png', 'out.png'], /no descriptor/],
  ])('refuses %j and leaves no file', (args, message) => {
    const paper = streamOf(wallOf('epd-grey'), 1);
    const files = {
      cut: paper.subarray(0, 90),
      empty: '',
      headless: paper.subarray(90),
      paper,
      text: 'Hello\n'.repeat(99),
    };
    const path = scratch(files);
    expect(cli(['inspect', ...args], { cwd: path() })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
    expect(readdirSync(path()).sort()).toEqual(Object.keys(files));
  });
});
