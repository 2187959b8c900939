import { describe, expect, it } from 'vitest';
import { outputBudget, recordLoad } from '../../src/output/targets/budget.js';
import { outputProblems } from '../../src/output/targets/check.js';
import { recordOptions } from '../../src/output/targets/record-options.js';
import { parseTarget } from '../../src/output/targets/parse.js';
import { loadWall } from '../../src/profile/wall.js';
import { levelsFor, PANELS, recorder, wallOf } from '../simulation/board/streams.js';
import { scratch } from '../support/files.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { settingsFor } from './show.js';

const paperWall = loadWall();
const problemsOf = (wall, ...outputs) =>
  outputProblems(
    wall,
    outputs.map((output) => settingsFor(wall, ...[output].flat())),
  ).map(({ message }) => message);

describe('targets', () => {
  it.each([
    ['out.ewds', { kind: 'file', format: 'drive', lut: true }],
    ['-?format=levels&lut=off', { kind: 'stdout', format: 'levels', lut: false }],
    ['C:\\shows\\out.ewds', { kind: 'file' }],
    ['TCP://[::1]:7000', { kind: 'tcp', host: '::1', port: 7000, format: 'drive' }],
    ['udp://board.local:7000', { kind: 'udp', format: 'levels', lut: true }],
    ['serial:COM3?baud=2000000', { kind: 'serial', path: 'COM3', baud: 2_000_000 }],
    ['dmx:/dev/ttyUSB0', { kind: 'dmx', driver: 'enttec-pro', lut: false }],
    ['sacn://?universe=20&lut=on', { kind: 'sacn', host: undefined, universe: 20, lut: true }],
  ])('reads %s', (text, target) => expect(parseTarget(text)).toMatchObject(target));

  it.each([
    'tcp://board',
    'tpc://board:1',
    'board:7000',
    'udp://:1',
    'serial:',
    'x?lut=off',
    'dmx:/x?driver=y',
    'sacn://?universe=0',
  ])('refuses %s with the accepted forms', (text) =>
    expect(() => parseTarget(text)).toThrow(/is not valid: .*A target is a path, -, tcp:/),
  );

  it.each([
    ['10.0.0.21:7000', 'tcp://10.0.0.21:7000'],
    ['10.0.0.21:7000?format=levels', 'tcp://10.0.0.21:7000?format=levels'],
    ['10.0.0.21', 'tcp://10.0.0.21:PORT'],
    ['10.0.0.21 7000', 'tcp://10.0.0.21:7000'],
    ['2.0.0.9:6454', 'artnet://2.0.0.9:6454'],
    ['[::1]:7000', 'tcp://[::1]:7000'],
    ['//board.local:7000', 'tcp://board.local:7000'],
    ['localhost:7000', 'tcp://localhost:7000'],
    ['udp//10.0.0.21:7000', 'udp://10.0.0.21:7000'],
    ['tcp 10.0.0.21:7000', 'tcp://10.0.0.21:7000'],
    ['tcp：//10.0.0.21:7000', 'tcp://10.0.0.21:7000'],
    ['COM3', 'serial:COM3'],
    ['com12:?baud=9600', 'serial:COM12?baud=9600'],
    ['\\\\.\\COM10', 'serial:COM10'],
    ['/dev/ttyUSB0', 'serial:/dev/ttyUSB0'],
    ['ttyACM0', 'serial:/dev/ttyACM0'],
    ['dmx/dev/ttyUSB0', 'dmx:/dev/ttyUSB0'],
    ['/dev/cu.usbmodem14101', 'serial:/dev/cu.usbmodem14101'],
    ['/dev/serial/by-id/usb-Pico', 'serial:/dev/serial/by-id/usb-Pico'],
    ['“tcp://10.0.0.21:7000”', 'tcp://10.0.0.21:7000'],
    ['‘serial:COM3?baud=9600’', 'serial:COM3?baud=9600'],
    ["'10.0.0.21:7000'", 'tcp://10.0.0.21:7000'],
    ['\u200btcp://board:1', 'tcp://board:1'],
    ['„show.ewds“', 'show.ewds'],
    ['–', '-'],
  ])('refuses %s, and offers %s', (text, likely) => {
    expect(() => parseTarget(text)).toThrow(`you probably mean ${likely}`);
    expect(() => makeWall({ outputs: [{ to: text }] })).toThrow(`you probably mean ${likely}`);
  });

  it.each([
    './COM3',
    './10.0.0.21:7000',
    'com3.ewds',
    '10.0.0.21.ewds',
    '2026-12-23T06:13',
    'tcp/out',
    "Jo's.ewds",
    'serial1',
    'ｓhow',
  ])('takes %s for a file', (text) => expect(parseTarget(text).kind).toBe('file'));
});

describe('outputs that cannot work', () => {
  it.each([
    [[['dmx:/dev/ttyUSB0', [0, 1, 2]]], /holds 2 modules, not 3/],
    [['out.bin?format=pins'], /only render and inspect/],
    [['artnet://127.0.0.1?universe=5'], /own input.*Art-Net 5\. .*universe=6/],
    [['artnet://255.255.255.255'], /own input/],
    [['artnet://localhost'], /own input/],
    [['sacn://'], /own input.*sACN 1-6/],
    [['sacn://?universe=63995'], /63995-64000, and sACN ends at 63999/],
    [['serial:/dev/ttyACM0?baud=57600&format=drive'], /fall to 0 V.*format=levels/],
    [['serial:/dev/ttyACM0?baud=300'], /descriptor alone/],
    [['-', '-?format=levels'], /write over an earlier output/],
    [['out.ewds', './out.ewds'], /write over/],
    [['serial:/dev/ttyUSB0', ['dmx:/dev/ttyUSB0', [0]]], /write over/],
    [['sacn://?universe=20', 'sacn://?universe=25'], /write over/],
  ])('%j', (outputs, message) => expect(problemsOf(paperWall, ...outputs)).toEqual([expect.stringMatching(message)]));

  it('include e-paper and large modules on DMX, a folder, and a file of the wall', () => {
    const large = makeWall({ panel: { ...PLAIN_PANEL, size: { width: 9, height: 8 } } });
    expect(problemsOf(wallOf('epd-grey'), 'artnet://192.0.2.1')[0]).toMatch(/cannot drive e-paper/);
    expect(problemsOf(large, ['dmx:/dev/ttyUSB0', [0]])[0]).toMatch(/9x8 module needs 216/);
    expect(problemsOf(large, scratch()(), large.files[1])).toEqual([
      expect.stringMatching(/is a folder/),
      expect.stringMatching(/own files/),
    ]);
  });

  it('do not include their working neighbours', () => {
    const relays = [
      'artnet://192.0.2.1',
      'artnet://127.0.0.1?universe=6',
      'artnet://127.0.0.1:6455',
      'sacn://?universe=7',
      'sacn://?universe=13',
    ];
    expect(
      problemsOf(paperWall, ...relays, ['dmx:/dev/ttyUSB0', [4, 9]], 'serial:/dev/ttyACM0', '/dev/null', '/dev/null'),
    ).toEqual([]);
    expect(problemsOf(makeWall({ patch: { sacn: false } }), 'sacn://')).toEqual([]);
  });
});

describe('budgets', () => {
  it.each(Object.keys(PANELS))('count the bytes that a %s output is really sent', (name) => {
    const wall = wallOf(name, { grid: { columns: 8, rows: 6 } });
    const addresses = wall.modules.map(({ address }) => address).filter((address) => address !== 2);
    for (const to of ['-', '-?format=levels', 'udp://127.0.0.1:1', 'udp://127.0.0.1:1?format=drive']) {
      const settings = settingsFor(wall, to, addresses);
      const { pictureBytes, descriptorBytes } = recordLoad(wall, settings);
      expect(Buffer.concat(recorder(wall, recordOptions(settings))(0, levelsFor(wall, 0))).length).toBe(
        pictureBytes + descriptorBytes,
      );
    }
  });

  it('give the frame rate that a line allows', () => {
    const budget = (to, addresses) => outputBudget(paperWall, settingsFor(paperWall, to, addresses));
    const slow = budget('serial:/dev/ttyACM0?baud=115200');
    expect(slow).toMatchObject({
      capacityBytesPerSecond: 11_520,
      summary: expect.stringMatching(/of 11.5 kB\/s.*baud/),
    });
    expect(slow.frameRate).toBeCloseTo(4.8, 1);
    expect(budget('serial:/dev/ttyACM0?baud=2000000').frameRate).toBe(60);
    expect(budget('tcp://192.0.2.1:1')).toMatchObject({
      bytesPerSecond: 60 * 73_780 + 12 * 6196,
      capacityBytesPerSecond: null,
    });
    expect([budget('dmx:/dev/ttyUSB0', [0, 1]).frameRate, budget('sacn://?universe=9').frameRate]).toEqual([40, 44]);
    const paper = wallOf('epd-three-colour');
    expect(outputBudget(paper, settingsFor(paper, '-')).frameRate).toBeCloseTo(1 / 3.97);
  });
});
