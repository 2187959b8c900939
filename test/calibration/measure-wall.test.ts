import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadWall } from '../../src/profile/wall.js';
import { cli, eventually, hasProgram } from '../support/processes.js';
import { range } from './made-up.js';
import { measuringRig, resultLine } from './measuring-rig.js';
import { trueSeams, unequalModule } from './walls.js';

const ARGS = ['measure', 'wall.yaml', '--out', 'r.csv', '--settle', '0s', '--levels', '18'];
const MODULES = range(12).map((address) => unequalModule(address));
const countsOf = (rig) => {
  const rows = readFileSync(rig.path('r.csv'), 'utf8').split('\n');
  return range(5).map((address) => rows.filter((row) => row.startsWith(`${address},`)).length);
};

/** Waits to be asked for a module, puts the meter on the one that the boards show white, and answers. */
async function answer(rig, run, address, typed = '\n') {
  await eventually(() => run.stderr.includes(`Module ${address}, at x ${8 * address} and y 0, is white`));
  const lit = () => range(12).filter((each) => rig.board.levelsOf(each)?.some(Boolean));
  await eventually(() => lit().join() === String(address));
  [rig.aim] = lit();
  if (typed === 'end') run.child.stdin.end();
  else run.child.stdin.write(typed);
}

describe.skipIf(!hasProgram('bash'))('measure', { timeout: 120_000 }, () => {
  it('walks from module to module, marking each, and resumes where it stopped', async () => {
    const rig = await measuringRig();
    rig.meter = (levels) => resultLine(MODULES[rig.aim](levels));
    const args = [...ARGS, '--modules', '1-4', '--quick', '--meter', 'spotread'];
    const first = rig.start(args);
    await answer(rig, first, 1);
    await answer(rig, first, 2, 's\n');
    await answer(rig, first, 3, '\r\n');
    await answer(rig, first, 4, 'end');
    expect([await first.exited, first.stderr]).toEqual([1, expect.stringMatching(/input ended[^]*resume/)]);
    const full = countsOf(rig)[1];
    expect(countsOf(rig)).toEqual([0, full, 0, 15, 0]);

    const second = rig.start(args);
    await answer(rig, second, 2);
    await answer(rig, second, 4);
    expect(await second.exited, second.stderr).toBe(0);
    expect([countsOf(rig), rig.seen.length]).toEqual([[0, full, 15, 15, 15], full + 45]);
    expect(cli(args, { cwd: rig.path() }).stderr).toMatch(/every reading of modules 1-4/);

    const calibrate = ['calibrate', 'r.csv', '--panel', 'my-panel.yaml', '--out', 'tile.yaml', '--wall', 'wall.yaml'];
    expect(cli(calibrate, { cwd: rig.path() }).stdout).toMatch(/worst seam .* \d\.\d .* modules [1-3] and [2-4]/);
    const luts = loadWall(rig.path('wall.yaml')).modules.map(({ panel }) => panel.layers.map(({ lut }) => lut));
    expect(Math.max(...trueSeams(MODULES.slice(1, 5), luts.slice(1, 5)).slice(1))).toBeLessThan(2);
  });

  it('stops at once when the meter needs a calibration, and never tries again', async () => {
    const rig = await measuringRig();
    const asks = 'Spot read needs a calibration before continuing\nCalibration complete';
    rig.meter = (levels) => (rig.seen.length === 1 ? asks : resultLine(MODULES[0](levels)));
    const run = rig.start([...ARGS, '--module', '0', '--meter', 'spotread -e -O']);
    expect([await run.exited, run.stderr]).toEqual([1, expect.stringMatching(/needs a calibration.*cap on.*-N/)]);
    expect([rig.seen.length, countsOf(rig)[0]]).toEqual([1, 0]);
  });
});
