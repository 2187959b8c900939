import { describe, expect, it } from 'vitest';
import { packageFault } from '../../src/common/package.js';
import { deviceFault } from '../../src/output/links/device-fault.js';
import { DmxUniverses } from '../../src/output/links/dmx-universes.js';
import { recordOptions } from '../../src/output/targets/record-options.js';
import { Feed } from '../../src/output/feed/feed.js';
import { levelsFor, moduleOf } from '../simulation/board/streams.js';
import { eventually, sleep } from '../support/processes.js';
import { makeWall } from '../support/walls.js';
import { arrives, hasSocat, PLACES } from './far-ends.js';
import { settingsFor, startOutput } from './show.js';

const PAIR = { grid: { columns: 2, rows: 1 } };

describe('DMX universes', () => {
  function gather(addresses) {
    const wall = makeWall();
    const settings = settingsFor(wall, 'artnet://192.0.2.1', addresses);
    const [feed, universes] = [new Feed(wall, recordOptions(settings)), new DmxUniverses(() => settings)];
    const levels = levelsFor(wall, 0);
    const take = (nowMs, ...revisions) =>
      universes.take(
        feed.build({ tick: nowMs, nowMs, levels, revisions: Uint32Array.from(revisions), resets: [] }),
        nowMs,
      );
    const slots = (...modules) =>
      new Uint8Array(
        Buffer.concat(
          modules.map((at) => moduleOf(wall, levels, at)),
          512,
        ),
      );
    return { take, slots };
  }

  it("hold an output's modules by their place on it, not by their address", () => {
    const { take, slots } = gather([0, 2, 3]);
    expect(take(0, 1, 1, 1, 1)).toMatchObject([
      { index: 0, slots: slots(0, 2) },
      { index: 1, slots: slots(3) },
    ]);
  });

  it('wait up to 4 s for a module that has had no data, so that it is not blacked out', () => {
    const { take, slots } = gather([0, 1]);
    expect([take(0, 1, 0, 0, 0), take(3900, 1, 0, 0, 0)]).toEqual([[], []]);
    expect(take(4000, 1, 0, 0, 0)).toMatchObject([{ slots: slots(0) }]);
  });
});

describe('an sACN relay', () => {
  it.each(['blank', 'hold'])('keeps its CID, and terminates only if onExit is blank: %s', async (onExit) => {
    const place = await PLACES.sacn();
    const end = await place.start();
    const wall = makeWall({ ...PAIR, onExit });
    const terminates = () => end.packets.filter(({ bytes }) => bytes[112] === 0x40);
    for (const seed of [1, 2]) {
      const rig = startOutput(wall, place.to);
      await arrives(end, rig.show(seed));
      const { address, port } = end.packets.at(-1).from;
      const isOwnRelay = (...from) => rig.relays.isOwn(...from, end.packets.at(-1).bytes);
      expect([isOwnRelay(address, port), isOwnRelay('192.0.2.1', port), isOwnRelay(address, 1)]).toEqual([
        true,
        false,
        false,
      ]);
      await rig.output.close();
    }
    await eventually(() => end.packets.length >= 8 && (onExit === 'hold' || terminates().length === 6));
    expect(new Set(end.packets.map(({ bytes }) => bytes.toString('hex', 22, 38))).size).toBe(1);
    expect(terminates()).toHaveLength(onExit === 'blank' ? 6 : 0);
  });
});

describe.skipIf(!hasSocat)('a USB-DMX widget (needs socat)', () => {
  async function widget(driver) {
    const place = PLACES.dmx();
    const end = await place.start();
    return { end, rig: startOutput(makeWall(PAIR), place.to.replace('enttec-pro', driver)) };
  }

  it('is sent nothing before the first picture', async () => {
    const { end, rig } = await widget('dmxking');
    await rig.becomes('up');
    await sleep(150);
    const levels = rig.show(1);
    await arrives(end, levels);
    expect(end.socat.stdout().subarray(5, 389)).toEqual(Buffer.from(levels));
  });

  it('may be a DMX4ALL, which takes three bytes a channel', async () => {
    const { end, rig } = await widget('dmx4all');
    const levels = rig.show(1);
    await eventually(() => end.socat.stdout().length >= 1536);
    const values = end.socat.stdout().filter((_, at) => at % 3 === 2);
    expect(values.subarray(0, 384)).toEqual(Buffer.from(levels));
  });

  it('is only down when its driver throws, as the Open DMX one does on a pty', async () => {
    const { rig } = await widget('enttec-open');
    rig.show(1);
    await rig.becomes('down');
    expect(rig.output.status().reason).toMatch(/not a serial port that can do this/);
  });
});

it('names the cure for a device or a package that cannot be used', async () => {
  const denied = new Error('Error: Permission denied, cannot open /dev/ttyUSB0');
  expect(deviceFault('/dev/ttyUSB0', denied)).toContain('usermod -aG dialout');
  expect(deviceFault('/dev/ttyUSB0', new Error('Error Resource temporarily unavailable Cannot lock port'))).toMatch(
    /another program/,
  );
  const windowsFault = (text) => deviceFault('COM4', new Error(text), 'win32');
  expect(windowsFault('Opening COM4: Access denied')).toMatch(/^another program has the port COM4/);
  expect(windowsFault('Opening COM4: File not found')).toMatch(/Device Manager/);
  expect(windowsFault('Writing to COM port (WriteFileEx): Access denied')).toMatch(/unplugged/);
  const absent = Object.assign(new Error('Cannot find package'), { code: 'ERR_MODULE_NOT_FOUND' });
  expect(packageFault('serialport', absent)).toContain('is not installed. Run "npm install serialport"');
});
