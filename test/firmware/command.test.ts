import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { crc32 } from 'node:zlib';
import { decodeBlock } from 'uf2';
import { describe, expect, it } from 'vitest';
import { planFirmware } from '../../src/firmware/plan.js';
import { repo, scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { hasArmCompiler, imageOf, wallWith } from './images-and-streams.js';

const PICO = { board: 'pico', input: 'stream' };
const RASTER = { grid: { columns: 8, rows: 1 }, patch: { layout: 'raster' } };
const WIDE = { ...PICO, driver: 'hv57708' };
const PICO_FLAGS = ['firmware', 'ewd-48x16', '--board', 'pico', '--input', 'stream'];

describe('planning an image', () => {
  it.each([
    [
      { rate: 251 },
      PICO,
      /Pico cannot keep a rate of 251.*"rate: 250" in the panel profile, or use --driver hv57708\.$/,
    ],
    [{}, { board: 'stm32f103', input: 'dmx' }, /STM32F103 cannot keep a rate of 240.*"rate: 120".*--board pico/],
    [{ size: '10x10' }, PICO, /"rate: 126" in the panel profile, or use --driver hv57708\.$/],
    [{ size: '10x10', rate: 50 }, { ...PICO, board: 'stm32f103' }, /too little RAM for this module: use --board pico/],
    [{ size: '65x64' }, PICO, /up to 4096 pixels a module/],
    [{ size: '16x16' }, { ...WIDE, modules: [0, 1, 2] }, /too little RAM for these 3 modules: give it 2 modules/],
    [{ rate: 315 }, WIDE, /its highest for these 8 modules is 314.*or give it 4 modules/],
    [{}, { ...PICO, modules: [0, 1] }, /up to 1 module, not 2. Use the driver hv57708/],
    [{}, { ...WIDE, board: 'stm32f103' }, /too few pins.*--board pico/],
    [{}, { ...WIDE, input: 'dmx' }, /takes only the stream/],
    [{}, { ...WIDE, modules: [7, 8] }, /no module 8/],
    [{ size: { width: 10, height: 8 } }, { ...PICO, input: 'dmx' }, /192 channels, and this one needs 240/],
    [{}, { ...PICO, baud: 4_000_000 }, /1,200 to 3,000,000 baud, not 4,000,000/],
    [{}, { ...PICO, input: 'dmx', baud: 115_200 }, /DMX always runs at 250,000/],
    [{}, { ...PICO, module: 8 }, /no module 8. The modules are 0-7/],
  ])('refuses %j with %j', (panel, request, cause) => {
    expect(() => planFirmware(wallWith(panel, RASTER), request)).toThrow(cause);
  });

  it('points e-paper to the export', () => {
    expect(() => planFirmware(makeWall({ panel: 'epd-grey-16' }), PICO)).toThrow(/is epd-grey.*waveform --export/);
  });

  it("takes the baud rate and the address on the wire from the module's output", () => {
    const outputs = [{ to: 'serial:/dev/ttyUSB0?baud=921600', modules: '2-3', firstAddress: 10 }];
    const wall = wallWith({}, { outputs });
    expect(planFirmware(wall, { ...PICO, module: 3 })).toMatchObject({
      baud: 921_600,
      addressSwitch: 11,
      warnings: [],
    });
    expect(planFirmware(wall, PICO)).toMatchObject({ baud: 115_200, addressSwitch: 0 });
    expect(planFirmware(wall, { ...PICO, input: 'dmx', module: 3 })).toMatchObject({ addressSwitch: 1 });
  });

  it('builds the addresses of its line into a board of several modules, and keeps it to one line', () => {
    const outputs = [{ to: 'serial:/dev/ttyUSB0', modules: '2-3', firstAddress: 300 }];
    const wall = wallWith({}, { outputs });
    expect(planFirmware(wall, { ...WIDE, modules: [2, 3] }).addresses).toEqual([300, 301]);
    expect(planFirmware(wall, WIDE).addresses).toEqual([0, 1]);
    expect(() => planFirmware(wall, { ...WIDE, modules: [1, 2] })).toThrow(/1 and 2 cannot share a board.*output/);
  });

  it.each([
    ['serial:/dev/ttyUSB0?baud=921600', { baud: 500_000 }, /runs at 921,600 baud, and this image does not/],
    ['serial:/dev/ttyUSB0?baud=3000000&format=drive', {}, /takes only levels/],
    ['serial:/dev/ttyUSB0', { driver: 'hv57708' }, /At 115,200 baud these modules get 13 of the wall's 60/],
    ['artnet://127.0.0.1?universe=100&lut=on', { input: 'dmx' }, /would apply it again/],
  ])('warns that %s does not suit it', (to, request, warning) => {
    const { warnings } = planFirmware(wallWith({}, { outputs: [{ to }] }), { ...PICO, ...request });
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  it("uses a module's own panel, and says which modules need another image", () => {
    const modules = [0, 1].map((address) => ({ address, x: 8 * address, y: 0 }));
    modules[1].panel = 'own.json';
    const wall = makeWall({ modules }, { 'own.json': JSON.stringify({ ...PLAIN_PANEL, order: 'spread' }) });
    expect(planFirmware(wall, PICO).warnings).toEqual([expect.stringMatching(/differs for 1: .*--module/)]);
    expect(planFirmware(wall, { ...PICO, module: 1 })).toMatchObject({ panel: { order: 'spread' }, warnings: [] });
  });
});

it('says how to get the compiler, and writes nothing without it', () => {
  const path = scratch();
  const { status, stderr } = cli([...PICO_FLAGS, '--out', path('pico.uf2')], { env: { PATH: path() } });
  expect([status, existsSync(path('pico.uf2'))]).toEqual([1, false]);
  expect(stderr).toMatch(/apt-get install .*gcc-arm-none-eabi/);
});

it("refuses another board's kind of file", () => {
  const { status, stderr } = cli([...PICO_FLAGS, '--out', scratch()('pico.hex')]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/is a \.uf2 file, not \.hex/)]);
});

describe.skipIf(!hasArmCompiler)('the firmware command (needs arm-none-eabi-gcc)', () => {
  const reflected = (value, bits) => parseInt([...value.toString(2).padStart(bits, '0')].reverse().join(''), 2);

  it('makes a UF2 that the boot ROM would take, from the packed package in a folder with a space', () => {
    const path = scratch();
    const packed = execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { cwd: repo() });
    for (const file of JSON.parse(packed)[0].files) cpSync(repo(file.path), path(`my tools/${file.path}`));
    symlinkSync(repo('node_modules'), path('node_modules'));
    const said = execFileSync(process.execPath, [path('my tools/dist/cli/main.js'), ...PICO_FLAGS, '--out', 'a.uf2'], {
      cwd: path(),
      encoding: 'utf8',
    });
    expect(said).toMatch(/levels records at 115,200 baud[^]*address switch to 0/);

    const file = readFileSync(path('a.uf2'));
    const blocks = Array.from({ length: file.length / 512 }, (_, at) =>
      decodeBlock(file.subarray(512 * at, 512 * (at + 1))),
    );
    for (const [at, block] of blocks.entries())
      expect(block).toMatchObject({
        flashAddress: 0x1000_0000 + 256 * at,
        blockNumber: at,
        totalBlocks: blocks.length,
        boardFamily: 0xe48b_ff56,
      });
    // The boot ROM's checksum is zlib's with every bit order reversed, and not inverted.
    const boot2 = Buffer.from(blocks[0].payload);
    const zlibs = crc32(boot2.subarray(0, 252).map((byte) => reflected(byte, 8)));
    expect(boot2.readUInt32LE(252)).toBe(reflected(~zlibs >>> 0, 32));
  });

  it.each([
    [{ size: '22x40', rate: 10 }, PICO],
    [
      { size: '10x8', rate: 120 },
      { ...PICO, board: 'stm32f103' },
    ],
  ])('links an image that nearly fills the RAM: %j', (panel, request) => {
    expect(imageOf(wallWith({ ...panel, order: 'spread' }, RASTER), request, 'bin').length).toBeGreaterThan(4000);
  });

  it("gives each step of the STM32's bus nine instructions, or 125 ns, with no nop among them", () => {
    const image = imageOf(wallWith({ rate: 120 }), { ...PICO, board: 'stm32f103' }, 'elf');
    const args = ['--disassemble=on_subframe', '--no-show-raw-insn', scratch({ image })('image')];
    const lines = execFileSync('arm-none-eabi-objdump', args, { encoding: 'utf8' }).matchAll(/^ *\w+:\t([a-z]+)/gm);
    const timed = [...lines].map(([, name]) => name).filter((name) => name !== 'nop');
    const stores = timed.flatMap((name, at) => (name === 'str' ? at : []));
    const steps = stores.slice(1).map((at, index) => at - stores[index]);
    expect(steps.map((length) => (length >= 9 ? 'x' : '-')).join('')).toContain('x'.repeat(119));
  });

  it.each([
    ['a.bin', '\x00\x04\x00\x20'],
    ['a.hex', ':020000040800'],
    ['a.elf', '\x7fELF'],
  ])('writes %s for the STM32', (name, opening) => {
    const path = scratch({
      'panel.yaml': 'extends: ewd-cmy\nrate: 120',
      'wall.yaml': 'panel: panel.yaml\ngrid: { columns: 2, rows: 1 }',
    });
    const flags = ['--board', 'stm32f103', '--input', 'dmx', '--out', path(name)];
    expect(cli(['firmware', path('wall.yaml'), ...flags])).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(path(name), 'latin1').slice(0, opening.length)).toBe(opening);
  });
});
