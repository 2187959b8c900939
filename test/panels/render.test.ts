import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bootClockMs } from '../../src/panels/clock.js';
import { UpdateLog } from '../../src/panels/update-log.js';
import { parseTarget } from '../../src/output/targets/parse.js';
import { repo, scratch } from '../support/files.js';
import { blocks, pageText } from '../support/manual.js';
import { png } from '../support/media.js';
import { eventually } from '../support/processes.js';
import { GLASSES, scaled, wrongPixels } from './glass.js';
import { canStandIn, onSharedBus, standIn, wallFiles } from './stand-in.js';

const SPI = 'spi:/dev/spidev0.0';
const USB = 'it8951:/dev/sg0?vcom=1530';
const SMALL = 'waveshare-4in2-v2';
const greys = (count) => Array.from({ length: count }, (_, level) => Array(3).fill((255 * level) / (count - 1)));
const inks = (...names) => names.map((ink) => [...ink].map((part) => part * 255));
const cell = (x, y, count) => (x * x + 3 * y + ((x * y) >> 1)) % count;

function onePanel(name, keys = {}) {
  const files = { ...wallFiles({ extends: name, ...keys }), 'picture.png': png(2, 1, (x) => greys(2)[x]) };
  const rig = standIn([name], files);
  return {
    ...rig,
    render: (to = SPI, ...flags) => rig.cli('render', 'wall.json', 'picture.png', '--out', to, ...flags),
  };
}

describe.skipIf(!canStandIn)('render to panels (needs cc)', () => {
  test('every kind of panel, side by side on one bus, shows its cells scaled to its glass, and sleeps', async () => {
    const panels = [
      [SMALL, {}, greys(2)],
      [SMALL, { greys: 4 }, greys(4)],
      ['waveshare-7in5-v2', {}, greys(2)],
      ['waveshare-7in5-v2', { greys: 4 }, greys(4)],
      ['waveshare-2in13b-v4', {}, inks('000', '111', '100')],
      ['waveshare-7in3e', {}, inks('000', '111', '110', '100', '001', '010')],
      ['it8951', {}, greys(16)],
      ['it8951', {}, greys(16)],
    ];
    const wirings = panels.slice(0, 7).map(([name], index) => onSharedBus(name, index));
    const modules = panels.map((_, address) => ({ address, x: address * 13, y: 0, panel: `${address}.json` }));
    const colourAt = (x, y) => (([, , colours]) => colours[cell(x, y, colours.length)])(panels[Math.floor(x / 13)]);
    const rig = standIn(wirings, {
      ...wallFiles({ extends: SMALL, size: '13x7' }, { modules }),
      ...Object.fromEntries(
        panels.map(([name, keys], at) => [`${at}.json`, JSON.stringify({ extends: name, size: '13x7', ...keys })]),
      ),
      'picture.png': png(13 * 8, 7, colourAt),
    });
    const outs = [...wirings.map(({ target }) => target), USB].flatMap((target) => ['--out', target]);
    const { status, stderr } = await rig.cli('render', 'wall.json', 'picture.png', ...outs);
    expect(status, stderr).toBe(0);
    for (const [index, [name, , colours]] of panels.entries()) {
      const refreshes = rig.refreshes(index < 7 ? index : 'usb');
      const levelAt = scaled(GLASSES[name], 13, 7, (x, y) => cell(index * 13 + x, y, colours.length));
      expect(
        refreshes.map((each) => [wrongPixels(each, GLASSES[name], levelAt), each.sleeps]),
        name,
      ).toEqual([[0, true]]);
    }
  });

  test("the manual's first picture is shown as written", async () => {
    const rig = standIn(['waveshare-7in5-v2'], { 'picture.png': png(16, 10, (x, y) => greys(2)[cell(x, y, 2)]) });
    const block = blocks(pageText('docs/panels.md'), 'sh').find((each) => each.includes('render'));
    for (const line of block.trim().split('\n')) expect((await rig.cli(...line.split(' ').slice(1))).status).toBe(0);
    const glass = GLASSES['waveshare-7in5-v2'];
    expect(
      wrongPixels(
        rig.refreshes()[0],
        glass,
        scaled(glass, 16, 10, (x, y) => cell(x, y, 2)),
      ),
    ).toBe(0);
  });

  test('in a rest it exits 1, says when that ends, and sends nothing; afterwards it works', async () => {
    const rig = onePanel(SMALL);
    expect((await rig.render()).status).toBe(0);
    const sent = rig.events().length;
    const again = await rig.render();
    expect([again.status, rig.events().length]).toEqual([1, sent]);
    expect(again.stderr).toMatch(/is resting\. Its rest ends in (2 min \d+|3 min 0) s, at \d\d:\d\d:\d\d/);
    writeFileSync(rig.path('panel.json'), JSON.stringify({ extends: SMALL, rest: '10ms' }));
    expect((await rig.render()).status).toBe(0);
    expect(rig.refreshes().map(({ kind }) => kind)).toEqual(['full', 'full']);
  });

  test('a second bridge is kept off a panel, and a run that is killed in an update has still earned the rest', async () => {
    const updates = { full: { steps: 'reset 24:new=01 20 refresh' } };
    const rig = onePanel(SMALL, { controller: { timeout: '60s', updates } });
    const args = ['render', 'wall.json', 'picture.png', '--out', SPI];
    rig.fault('slow');
    const first = rig.start(args);
    await eventually(() => rig.events().some(({ command }) => command === '20'));
    expect((await rig.render()).stderr).toMatch(/GPIO 25, for dc, is in use by ewd-bridge\. Stop that program/);
    await first.stop('SIGKILL');
    expect((await rig.render()).stderr).toMatch(/is resting/);
  });

  test.each([
    ['no-spi', SPI, /SPI is not enabled\. Run "sudo raspi-config/],
    ['spi-denied', SPI, /no permission to open \/dev\/spidev0\.0.*usermod -aG spi/],
    ['gpio-denied', SPI, /no permission to open \/dev\/gpiochip0.*usermod -aG gpio/],
    ['', `${SPI}?cs=8`, /GPIO 8, for cs, is in use by spi0 CS0.*dtoverlay=spi0-0cs/],
    ['', `${SPI}?chip=/dev/gpiochip9`, /no GPIO chip \/dev\/gpiochip9/],
    ['', 'spi:/dev/null', /not an SPI device/],
    ['never-starts', SPI, /BUSY \(GPIO 24\) never started.*ribbon cable/],
    ['never-ends', SPI, /BUSY \(GPIO 24\) never ended in 300ms.*right way round/],
    ['never-starts', `${SPI}?vcom=1530`, /no IT8951 is answering/],
    ['never-ends', USB, /still busy after 300ms/],
    ['no-rawio', USB, /CAP_SYS_RAWIO/],
    ['unplugged', USB, /is unplugged/],
    ['', USB.replace('sg0', 'sg1'), /not an IT8951: it calls itself "SanDisk Ultra"/],
  ])('names the fault %s on %s, with its cure', async (fault, target, message) => {
    const rig = onePanel(target.includes('vcom') ? 'it8951' : SMALL, { controller: { timeout: '300ms' } });
    if (fault) rig.fault(fault);
    const { status, stderr } = await rig.render(target);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(rig.events('disk').map(({ command }) => command)).toEqual(target.includes('sg1') ? ['120000002400'] : []);
    if (fault.startsWith('never') && target === SPI)
      expect(rig.events().at(-1)).toMatchObject({ command: '10', data: '01' });
  });
});

describe.skipIf(process.platform !== 'linux')("a panel's log", () => {
  const target = parseTarget(SPI);
  function reopened(change) {
    const path = scratch();
    const first = new UpdateLog(path(), target);
    first.read(0);
    expect(first.endedMs).toBe(-Infinity);
    first.ended(true);
    const file = path(`panels/${readdirSync(path('panels'))[0]}`);
    writeFileSync(file, change(JSON.parse(readFileSync(file, 'utf8')), file));
    const [log, beforeMs] = [new UpdateLog(path(), target), bootClockMs()];
    log.read(0);
    return { log, isJustEnded: log.endedMs >= beforeMs && log.endedMs <= bootClockMs() };
  }

  test('of version 1 is read, and after the computer has restarted, only the time since then counts', () => {
    const { log } = reopened(() => readFileSync(repo('test/data/panel-log-v1.json')));
    expect([log.updates, log.endedMs]).toEqual([41, 0]);
  });

  test('keeps the time and the count within one start of the computer', () => {
    const { log } = reopened((saved) => JSON.stringify({ ...saved, endedMs: 1234 }));
    expect([log.updates, log.endedMs]).toEqual([1, 1234]);
  });

  test.each([
    ['is empty', () => ''],
    ['is null', () => 'null'],
    ['is of a later version', (saved) => JSON.stringify({ ...saved, version: 2, endedMs: 0 })],
    ['has a time far ahead', (saved) => JSON.stringify({ ...saved, endedMs: 1e15 })],
    ['cannot be written', (saved, file) => (mkdirSync(`${file}.part`), JSON.stringify({ ...saved, endedMs: 0 }))],
  ])('that %s means one whole rest from now', (_, change) => {
    expect(reopened(change).isJustEnded).toBe(true);
  });
});
