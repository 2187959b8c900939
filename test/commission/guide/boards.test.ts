import { mkdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { boardTarget } from '../../../src/commission/guide/board-target.js';
import { linuxPorts } from '../../../src/commission/guide/serial-ports.js';
import { scratch } from '../../support/files.js';

test.each([
  [' 10.0.0.21 ', 'tcp://10.0.0.21:7000'],
  ['10,0,0,21:7001', 'tcp://10.0.0.21:7001'],
  ['http://board.local/', 'tcp://board.local:7000'],
  ['“UDP://10.0.0.21:7000”', 'udp://10.0.0.21:7000'],
  ['[::1]', 'tcp://[::1]:7000'],
  ['com3', 'serial:com3'],
  ['/dev/ttyACM0?baud=9600', 'serial:/dev/ttyACM0?baud=9600'],
  ['out.ewds', 'tcp://out.ewds:7000'],
])('the address %j is the board %s', (typed, to) => expect(boardTarget(typed)).toBe(to));

test.skipIf(process.platform === 'win32')('serial ports are listed once, by their lasting names', async () => {
  const dev = scratch({ ttyACM0: '', ttyUSB0: '', ttyS0: '' });
  mkdirSync(dev('serial/by-id'), { recursive: true });
  const lasting = dev('serial/by-id/usb-Raspberry_Pi_Pico_E66-if00');
  symlinkSync('../../ttyACM0', lasting);
  expect(await linuxPorts(dev())).toEqual([
    { path: lasting, description: 'Raspberry Pi Pico E66' },
    { path: dev('ttyUSB0'), description: '' },
  ]);
});
