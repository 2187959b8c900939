import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ciede2000, xyzOfRgb } from '../../src/calibration/colour.js';
import { encodePng } from '../../src/files/pictures/png.js';
import { loadPanel } from '../../src/profile/panel.js';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { paletteOf } from '../../src/simulation/optics/palette.js';
import { repo, scratch } from '../support/files.js';
import { cli, hasProgram } from '../support/processes.js';
import { paint } from '../support/walls.js';
import { CMY, range } from './made-up.js';
import { measuringRig, resultLine } from './measuring-rig.js';
import { greysOf, judgeWall, lab, madeUpStack, noisy, OILS } from './stacks.js';

/** The arguments of each command under a heading of the manual. */
function commandsUnder(heading) {
  const section = readFileSync(repo('docs/calibration.md'), 'utf8').split(`\n## ${heading}\n`)[1].split('\n## ')[0];
  return [...section.matchAll(/^ *ewd-bridge (.*)$/gm)].map(([, line]) =>
    line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', '')),
  );
}

/** The levels that a board is sent for 64 greys from black to white, on each module. */
function greyLevels(path) {
  const grey = (x, y) => Array(3).fill(Math.round((((y % 8) * 8 + (x % 8)) * 255) / 63));
  writeFileSync(path('greys.png'), encodePng(paint(48, 16, grey)));
  const board = new VirtualBoard({ instant: true });
  board.push(cli(['render', 'wall.yaml', 'greys.png', '--out', '-'], { cwd: path() }).bytes, 0);
  return range(12).map((address) => range(64).map((at) => [...board.levelsOf(address).subarray(at * 3, at * 3 + 3)]));
}

describe('the manual', () => {
  it.skipIf(!hasProgram('bash'))(
    'makes twelve unequal stacks even, neutral and alike',
    { timeout: 300_000 },
    async () => {
      const [measure, calibrate] = commandsUnder('Calibrate a wall');
      const rig = await measuringRig();
      const tiles = range(12).map((address) => madeUpStack(address, Object.keys(OILS)[address % 3]));
      const judge = () => judgeWall(greyLevels(rig.path).map((greys, address) => greys.map(tiles[address])));
      const before = judge();
      const read = noisy(1);
      rig.meter = (levels) => resultLine(read(tiles[rig.aim](levels)));
      for (rig.aim = 0; rig.aim < 12; rig.aim++) {
        // Made-up oil needs no time to settle, and fewer levels on the later modules keep the test short.
        const run = rig.start([
          ...measure.with(measure.indexOf('--modules') + 1, String(rig.aim)),
          '--settle',
          '0s',
          ...(rig.aim > 0 ? ['--levels', '18'] : []),
        ]);
        run.child.stdin.end('\n');
        expect(await run.exited, run.stderr).toBe(0);
        expect(run.stderr).not.toMatch(/Warning/);
      }
      const { status, stdout, stderr } = cli(calibrate, { cwd: rig.path() });
      expect(status, stderr).toBe(0);
      const rows = readFileSync(rig.path('readings.csv'), 'utf8').matchAll(/^11,(\d+,\d+,\d+),/gm);
      const isGrey = (levels) => levels.split(',').filter((level) => level > 0 && level < 255).length > 1;
      const greys = new Set([...rows].map(([, levels]) => levels).filter(isGrey)).size;
      expect(stdout).toMatch(new RegExp(`Mean CIEDE2000[^]*^11 +greys +${greys} +0\\.\\d\\d`, 'm'));
      expect(readFileSync(rig.path('wall.yaml'), 'utf8')).toMatch(/^# The foyer\npanel: tile.yaml\nmodules:/);
      expect(readFileSync(rig.path('wall.yaml.bak'), 'utf8')).toMatch(/grid:/);

      const after = judge();
      expect(Math.min(before.tint, before.unevenness, before.mismatch)).toBeGreaterThan(5);
      expect(after.tint).toBeLessThan(2);
      expect(after.unevenness).toBeLessThan(1);
      expect(after.mismatch).toBeLessThan(1.5);
    },
  );

  it('gives back the bundled greys from the bundled model, as a preview draws them', () => {
    const path = scratch();
    for (const command of commandsUnder('Rehearse')) expect(cli(command, { cwd: path() }).status).toBe(0);
    const drawn = (levels) => {
      const rgb = new Uint8Array(3);
      paletteOf(CMY)(Uint8Array.from(levels), 0, rgb, 0);
      return xyzOfRgb([...rgb].map((byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4));
    };
    const [bundled, made] = [CMY, loadPanel(path('rehearsal.yaml'))].map(({ layers }) =>
      greysOf(
        layers.map(({ lut }) => lut),
        drawn,
      ),
    );
    const differences = made.map((grey, at) => ciede2000(lab(grey, made[63]), lab(bundled[at], made[63])));
    // The bundled LUTs leave out crosstalk, which darkens their middle greys by 2 L*.
    expect(Math.max(...differences)).toBeLessThan(2.6);
    expect(judgeWall([made]).tint).toBeLessThan(0.6);
    expect(judgeWall([made]).unevenness).toBeLessThan(0.3);
  });
});
