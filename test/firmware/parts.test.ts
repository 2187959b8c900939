import { describe, expect, it } from 'vitest';
import { partsOf } from '../../src/firmware/parts.js';
import { planFirmware } from '../../src/firmware/plan.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { wallWith } from './images-and-streams.js';

const LARGE = { grid: { columns: 16, rows: 12 } };

describe('check --parts', () => {
  it('counts a wall of 192 modules, and gives the cure for a flooded network', () => {
    const path = scratch({ 'wall.yaml': 'panel: ewd-cmy\ngrid: { columns: 16, rows: 12 }' })('wall.yaml');
    const { status, stdout } = cli(['check', path, '--parts']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/24 Raspberry Pi Picos\n +576 HV57708 drivers\n +8 serial lines/);
    expect(stdout).toContain('modules 0-23 on 3 boards (0-7; 8-15; 16-23), at 3,000,000 baud.');
    expect(stdout).toMatch(/would take 5\d\d Mbit\/s. Add format=levels .* 18 Mbit\/s/);
    const { parts } = JSON.parse(cli(['check', path, '--parts', '--json', '--driver', 'HD66204']).stdout);
    expect(parts).toMatchObject({ boards: 192, chips: 576 });
  });

  it.each([
    [{}, 24, 576],
    [{ size: '10x10' }, 48, 1152],
    [{ size: '16x16' }, 96, 2304],
    [{ rate: 400 }, 48, 576],
    [{ pins: { driver: 'hd66204' } }, 192, 576],
  ])('gives %j %i boards and %i chips, for which the firmware can be planned', (panel, boards, chips) => {
    const wall = wallWith(panel, { ...LARGE, patch: { layout: 'raster' } });
    const parts = partsOf(wall);
    expect(parts).toMatchObject({ boards, chips });
    expect(parts.lines.flatMap((line) => line.boards.flat())).toEqual([...Array(192).keys()]);
    for (const { boards: onLine, baud, neededBaud } of parts.lines) {
      expect(neededBaud).toBeLessThanOrEqual(baud);
      planFirmware(wall, { board: 'pico', input: 'stream', driver: parts.driver, modules: onLine[0], baud });
    }
  });

  it("keeps to the wall's own lines, and says nothing of a network that is sent levels", () => {
    const outputs = [
      { to: 'serial:/dev/ttyUSB0?baud=460800', modules: '0-9' },
      { to: 'tcp://127.0.0.1:7000?format=levels', modules: '10-191' },
    ];
    const { lines, network } = partsOf(wallWith({}, { ...LARGE, outputs }));
    expect(lines[0]).toMatchObject({
      to: outputs[0].to,
      baud: 460_800,
      boards: [
        [0, 1, 2, 3, 4, 5, 6, 7],
        [8, 9],
      ],
    });
    expect([lines[0].neededBaud > 10 * 60 * 1920, network]).toEqual([true, null]);
  });
});
