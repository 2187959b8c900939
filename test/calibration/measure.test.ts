import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { modelledColour } from '../../src/calibration/from-model.js';
import { loadPanel } from '../../src/profile/panel.js';
import { parseMeterText } from '../../src/commission/measure/meter-text.js';
import { cli, eventually, hasProgram } from '../support/processes.js';
import { CMY } from './made-up.js';
import { measuringRig, resultLine } from './measuring-rig.js';

const MODEL = modelledColour(CMY);
const ARGS = ['measure', 'wall.yaml', '--module', '0', '--out', 'r.csv', '--settle', '0s', '--levels', '9'];
const WITH_METER = [...ARGS, '--meter', 'spotread'];
const rowsOf = (rig) =>
  readFileSync(rig.path('r.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(2)
    .map((row) => row.split(',').map(Number));

async function finished(rig, args) {
  const run = rig.start(args);
  return { status: await run.exited, stderr: run.stderr };
}

describe("a meter's text", () => {
  it.each([
    ['42.3\n', [42.3]],
    ['Meter ready, range 2\r\nLv = 42,3 cd/m2\r\n', [42.3]],
    ['40.1 42.3 45', [40.1, 42.3, 45]],
    ['40.1,42.3,45.0', [40.1, 42.3, 45]],
    ['X=40.1, Y=42.3, Z=-0.002', [40.1, 42.3, 0]],
    ['Error 5', undefined],
    ['Y=42.3 x=0.31 y=0.33', undefined],
    ['1 2', undefined],
    ['', undefined],
  ])('%j is %j', (text, light) => expect(parseMeterText(text)).toEqual(light));

  it.skipIf(!hasProgram('spotread'))("is read in each form that ArgyllCMS's spotread holds", () => {
    const program = readFileSync(
      execFileSync('sh', ['-c', 'command -v spotread'], { encoding: 'utf8' }).trim(),
      'latin1',
    );
    const forms = program.match(/ Result is (XYZ|Y): [ -~]*/g);
    expect(program).toMatch(/ -O .*Do one cal\. or measure and exit/);
    expect(forms.length).toBeGreaterThan(1);
    for (const form of forms) {
      let count = 0;
      const line = form.replace('%s', 'D50').replaceAll('%f', () => (++count * 1.5).toFixed(6));
      expect(parseMeterText(`\n${line}\n Ambient = 12.5 Lux\n`)).toEqual(form.includes('XYZ') ? [1.5, 3, 4.5] : [1.5]);
    }
  });
});

describe.skipIf(!hasProgram('bash'))('measure', () => {
  it('keeps its readings when it is stopped, leaves the module dark, and resumes', async () => {
    const rig = await measuringRig('extends: ewd-cmy\ndither: true\n');
    rig.meter = (levels) => (rig.seen.length === 12 ? new Promise(() => {}) : resultLine(MODEL(levels)));
    const first = rig.start(WITH_METER);
    await eventually(() => rig.seen.length === 12);
    expect(await first.stop('SIGINT')).toBe(1);
    expect(first.stderr).toMatch(/Step \d+ of \d+[^]*11 readings.*resume/);
    await eventually(() => !rig.board.levelsOf(0)?.some(Boolean));

    expect(await finished(rig, WITH_METER)).toMatchObject({ status: 0, stderr: expect.stringMatching(/Resuming/) });
    expect(rowsOf(rig).map((row) => row.slice(1, 4))).toEqual(rig.seen.toSpliced(11, 1));
    expect(rig.seen.filter((levels) => levels.join() === '32,0,0')).toHaveLength(1);
    expect(rig.board.levelsOf(1)).toBeUndefined();
    expect((await finished(rig, WITH_METER)).stderr).toMatch(/every reading of module 0/);
    expect((await finished(rig, [...ARGS, '--meter', 'model'])).stderr).toMatch(/holds real readings/);
  });

  it('stops when the light drifts, and keeps nothing that was read in it', async () => {
    const rig = await measuringRig();
    let gain = 0.9;
    rig.meter = (levels) => MODEL(levels)[1] * (rig.seen.length > 30 ? gain : 1);
    expect(await finished(rig, WITH_METER)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/drifted: white is 10.0% dimmer/),
    });
    expect((await finished(rig, WITH_METER)).status).toBe(1);
    gain = 1;
    expect((await finished(rig, WITH_METER)).status).toBe(0);
    for (const row of rowsOf(rig)) expect(row[5]).toBeCloseTo(MODEL(row.slice(1, 4))[1], 3);
  });

  it('reads a step again if the link broke during it', async () => {
    const rig = await measuringRig();
    rig.meter = async (levels) => {
      if (rig.seen.length !== 8) return MODEL(levels)[1];
      rig.links[0].destroy();
      await eventually(() => rig.links.length > 1);
      return 0;
    };
    expect((await finished(rig, WITH_METER)).status).toBe(0);
    expect(Math.min(...rowsOf(rig).map((row) => row[5]))).toBeGreaterThan(1);
  });

  it('asks for each value, and asks again after a slip', async () => {
    const rig = await measuringRig('extends: ewd-grey-127\nsize: { width: 8, height: 8 }\n');
    const run = rig.start(ARGS);
    run.child.stdin.end(['90', '90', 'ninety', '90,0', 2, 3, 5, 9, 17, 30, 46, 66, 90, ''].join('\n'));
    expect(await run.exited, run.stderr).toBe(0);
    expect(run.stderr).toMatch(/Type one number/);
    expect(cli(['calibrate', 'r.csv', '--panel', 'my-panel.yaml', '--out', '-'], { cwd: rig.path() }).stdout).toMatch(
      /codes:/,
    );
  });

  it("reads e-paper after each update, and gives the model's own table back", async () => {
    const rig = await measuringRig(
      'extends: epd-grey-16\nsize: { width: 8, height: 8 }\nrate: 1000\nrest: 0s\noptics: { travel: 18ms }\n',
    );
    const panel = loadPanel(rig.path('my-panel.yaml'));
    rig.meter = (levels) => 3 * modelledColour(panel)(levels)[1];
    const { status, stderr } = await finished(rig, WITH_METER.with(9, '16'));
    expect(status, stderr).toBe(0);
    cli(['calibrate', 'r.csv', '--panel', 'my-panel.yaml', '--out', 'tile.yaml'], { cwd: rig.path() });
    const [made, own] = [loadPanel(rig.path('tile.yaml')), panel].map(({ grey }) =>
      grey.table.map((row) => row.filter(Boolean).length),
    );
    // The table has no grey of 17 frames to read, and the film is as black there as at 18.
    expect(made.slice(1)).toEqual(own.slice(1));
    expect(made[0]).toBeGreaterThanOrEqual(17);
  });

  it.each([
    [['--meter', 'echo No instrument >&2; exit 3'], 1, /failed with status 3.*\n +No instrument/],
    [['--meter', 'echo Error 5'], 1, /gave no reading.*\n +Error 5/],
    [['--meter', 'echo 50'], 2, /does not see this module change/],
    [['--meter', 'model', '--module', '12'], 2, /no module 12/],
    [['--meter', 'model', '--out', 'wall.yaml'], 2, /is an input/],
    [['--meter', 'model', '--out', 'own.csv'], 2, /measure did not take/],
  ])('with %j says what is wrong', async (flags, status, message) => {
    const rig = await measuringRig();
    writeFileSync(rig.path('own.csv'), 'layer,level,luminance\ncyan,0,2\n');
    expect(await finished(rig, [...ARGS, ...flags])).toEqual({ status, stderr: expect.stringMatching(message) });
  });
});
