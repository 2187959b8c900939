import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { exportWall, loadWall } from '../../src/index.js';
import { png } from '../support/media.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { eventually } from '../support/processes.js';
import { hasQlcplus, startQlcplus } from '../support/qlcplus.js';
import { dist, sender } from '../support/running.js';
import { GLASSES, scaled, wrongPixels } from './glass.js';
import { canStandIn, onSharedBus, standIn, wallFiles } from './stand-in.js';

const SMALL = 'waveshare-4in2-v2';
const BIG = 'waveshare-7in5-v2';
const GREY = { patch: { mode: 'grey' } };

async function bridgeOn(rig, ...flags) {
  const computer = await privateComputer();
  const bridge = computer.cli(['run', 'wall.json', '--for', '2m', ...flags], rig.options);
  await bridge.says(/^Listening/m);
  const script = "console.log(await (await fetch('http://127.0.0.1:8454/api/status')).text())";
  const status = () => JSON.parse(computer.run(process.execPath, ['--input-type=module', '-e', script]));
  return { computer, bridge, status };
}

/** A desk that lights one cell, and then the next, for a minute at most. */
const chase = (computer, cells) =>
  sender(
    computer,
    `for (let step = 0; step < 1500; step++, await sleep(40)) {
      const slots = new Uint8Array(512).fill(255, 0, 1 + (step % ${cells}));
      await send(encodeArtDmx({ universe: 0, slots }), 6454, '127.0.0.1');
    }`,
  );

describe.skipIf(!canStandIn || !hasNamespaces)('panels under run (needs cc and a network namespace)', () => {
  test('a moving picture gets rests, a full update after five partial ones, sleep, and a count that lasts', async () => {
    const controller = { resetTime: '1ms', sleep: '10:01' };
    const rig = standIn(
      [SMALL],
      wallFiles(
        { extends: SMALL, size: '20x10', rest: '250ms', controller },
        { ...GREY, outputs: 'spi:/dev/spidev0.0' },
      ),
    );
    const { computer, bridge } = await bridgeOn(rig, '--no-web');
    const desk = chase(computer, 200);
    await rig.refreshed(7);
    expect(await bridge.stop()).toBe(0);
    const refreshes = rig.refreshes();
    expect(
      refreshes
        .slice(0, 7)
        .map(({ kind }) => kind[0])
        .join(''),
    ).toBe('fpppppf');
    for (const [index, refresh] of refreshes.entries()) {
      const lit = refresh.pixels.reduce((sum, level) => sum + level, 0) / 600;
      const levelAt = scaled(GLASSES[SMALL], 20, 10, (x, y) => Number(y * 20 + x < lit));
      expect([wrongPixels(refresh, GLASSES[SMALL], levelAt), refresh.sleeps]).toEqual([0, true]);
      if (index > 0) expect(refresh.atMs - refreshes[index - 1].endMs).toBeGreaterThan(250);
    }

    await desk.stop();
    writeFileSync(rig.path('panel.json'), JSON.stringify({ extends: SMALL, size: '20x10' }));
    const second = await bridgeOn(rig, '--demo');
    const { panel } = await eventually(() => second.status().outputs.find((output) => output.panel?.isWaiting));
    expect(panel).toMatchObject({ updates: refreshes.length, isUpdating: false });
    expect(panel.dueInMs).toBeGreaterThan(90_000);
    expect(rig.refreshes()).toHaveLength(refreshes.length);
  });

  test('a USB panel that is unplugged is named, and gets its picture again when it is back', async () => {
    const outputs = 'it8951:/dev/disk/by-path/usb-1?vcom=1530';
    const files = {
      ...wallFiles({ extends: 'it8951', size: '2x1' }, { outputs }),
      'picture.png': png(2, 1, (x) => Array(3).fill(85 * (x + 1))),
    };
    const rig = standIn([], files);
    const { bridge } = await bridgeOn(rig, '--no-web', '--play', 'picture.png');
    await rig.refreshed(1, 'usb');
    rig.fault('unplugged');
    await bridge.says(/is down: \S+ is unplugged/);
    rig.fault('unplugged', false);
    const [, again] = await rig.refreshed(2, 'usb');
    expect(wrongPixels(again, GLASSES.usb, (x) => (x < 400 ? 5 : 10))).toBe(0);
    await bridge.says(/is up again/);
  });

  test('a panel whose BUSY is stuck recovers, and a reload moves its module to another panel', async () => {
    const wirings = [0, 1].map((index) => onSharedBus(SMALL, index));
    const panel = { extends: SMALL, size: '1x1', rest: '0s', controller: { timeout: '200ms' } };
    const files = (to) => wallFiles(panel, { outputs: to });
    const rig = standIn(wirings, { ...files(wirings[0].target), 'picture.png': png(1, 1, () => [255, 255, 255]) });
    rig.fault('never-ends');
    const { bridge } = await bridgeOn(rig, '--no-web', '--play', 'picture.png');
    await bridge.says(/is down: BUSY \(GPIO 32\) never ended/);
    rig.fault('never-ends', false);
    await bridge.says(/is up again/);
    writeFileSync(rig.path('wall.json'), files(wirings[1].target)['wall.json']);
    bridge.child.kill('SIGHUP');
    const [moved] = await rig.refreshed(1, 1);
    expect([wrongPixels(moved, GLASSES[SMALL], () => 1), rig.refreshes(0).length]).toEqual([0, 1]);
  });

  test('board --display shows each of its modules, keeps the rest itself, and answers', async () => {
    const wirings = [0, 1].map((index) => onSharedBus(BIG, index));
    const outputs = { to: 'tcp://127.0.0.1:7000', modules: '1-2' };
    const cell = (x, y) => Number((x * x + y) % 3 === 0);
    const rig = standIn(wirings, {
      ...wallFiles({ extends: BIG, size: '5x3' }, { grid: '3x1', outputs }),
      'picture.png': png(15, 3, (x, y) => Array(3).fill(255 * cell(x, y))),
    });
    const { computer, status } = await bridgeOn(rig, '--play', 'picture.png');
    const displays = wirings.flatMap(({ target }) => ['--display', target]);
    const board = computer.cli(['board', '--listen', outputs.to, ...displays, '--json'], rig.options);
    for (const index of [0, 1]) {
      const [refresh] = await rig.refreshed(1, index);
      expect(
        wrongPixels(
          refresh,
          GLASSES[BIG],
          scaled(GLASSES[BIG], 5, 3, (x, y) => cell(5 * index + 5 + x, y)),
        ),
      ).toBe(0);
    }
    chase(computer, 100);
    const { board: answer } = await eventually(() => status().outputs.find((output) => output.board?.goodRecords > 3));
    expect(answer).toMatchObject({ addresses: [1, 2], faults: [] });
    expect(await board.stop()).toBe(0);
    const { panels } = JSON.parse(board.stdout());
    expect(panels[0]).toMatchObject({ updates: 1, isWaiting: true, fault: null });
    expect(rig.refreshes(0)).toHaveLength(1);
  });

  test('a save may name only SPI devices, GPIO chips and IT8951s', async () => {
    const rig = standIn([], wallFiles({ extends: 'it8951' }));
    const targets = [
      'spi:/dev/spidev0.0?',
      'it8951:/dev/sg0?',
      'spi:/dev/null?',
      'spi:/dev/spidev0.0?chip=/dev/null&',
      'it8951:wall.json?',
      'it8951:/dev/sg1?',
    ];
    const script = `
      import { Worker, isMainThread } from 'node:worker_threads';
      import { compileGuarded } from ${dist('store/guards.js')};
      if (isMainThread) new Worker(new URL(import.meta.url));
      else for (const to of ${JSON.stringify(targets)}) {
        try {
          compileGuarded('wall.json', JSON.stringify({ panel: 'it8951', grid: '1x1', outputs: to + 'vcom=1530' }), { inUse: { files: [], targets: [] } });
          console.log('saved');
        } catch (error) { console.log(error.problems[0].message); }
      }`;
    writeFileSync(rig.path('save.mjs'), script);
    const said = (await privateComputer()).run(process.execPath, ['save.mjs'], rig.options).trim().split('\n');
    const expected = [
      /^saved/,
      /^saved/,
      /not an SPI device/,
      /not a GPIO chip/,
      /not an IT8951's device/,
      /calls itself "SanDisk/,
    ];
    expect(said).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    expect([...rig.events('usb'), ...rig.events('disk')].map(({ command }) => command.slice(0, 2))).toEqual([
      '12',
      '12',
    ]);
  });

  test.skipIf(!hasQlcplus)('real QLC+ drives four panels on one bus, two of them turned', async () => {
    const wirings = [0, 1, 2, 3].map((index) => onSharedBus(BIG, index));
    // For each module, the place on the wall of a cell of its glass.
    const hung = [
      [{ x: 0, y: 0 }, (x, y) => [x, y]],
      [{ x: 0, y: 12, rotate: 180 }, (x, y) => [19 - x, 23 - y]],
      [{ x: 20, y: 0, rotate: 90 }, (x, y) => [31 - y, x]],
      [{ x: 32, y: 0 }, (x, y) => [32 + x, y]],
    ];
    const modules = hung.map(([place], address) => ({ address, ...place }));
    const outputs = wirings.map(({ target }, address) => ({ to: target, modules: address }));
    const rig = standIn(wirings, wallFiles({ extends: BIG, size: '20x12' }, { ...GREY, modules, outputs }));
    const wall = loadWall(rig.path('wall.json'));
    const lit = (x, y) => Number((x * x + 3 * y + x * y) % 7 < 3);
    const { files } = exportWall(wall, 'qlcplus');
    const picture = png(wall.width, wall.height, (x, y) => Array(3).fill(255 * lit(x, y)));
    for (const { name, data } of files) writeFileSync(rig.path(name), name.endsWith('.png') ? picture : data);
    // QLC+ starts black for as long as a busy computer makes it, so the panels must be free to update again.
    writeFileSync(rig.path('panel.json'), JSON.stringify({ extends: BIG, size: '20x12', rest: '1s' }));
    const { computer } = await bridgeOn(rig, '--no-web');
    await startQlcplus(computer, rig.path(files.find(({ name }) => name.endsWith('.qxw')).name));
    for (const [index, [, placeOf]] of hung.entries()) {
      const levelAt = scaled(GLASSES[BIG], 20, 12, (x, y) => lit(...placeOf(x, y)));
      await eventually(() =>
        rig.refreshes(index).some((each) => each.sleeps && wrongPixels(each, GLASSES[BIG], levelAt) === 0),
      );
    }
  });
});
