import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { terminalView } from '../../src/control/terminal/terminal-view.js';
import { bench } from '../commission/guide/bench.js';
import { PHONE } from '../commission/guide/builder.js';
import { hasBrowser, openPage, reads, seriousFaults } from '../control/show.js';
import { privateComputer } from '../support/network.js';
import { eventually } from '../support/processes.js';
import { makeWall, paint } from '../support/walls.js';
import { GLASSES, wrongPixels } from './glass.js';
import { canStandIn, onSharedBus, standIn } from './stand-in.js';

test('the guide asks once about each panel, and gives each its own module', async () => {
  const boards = [2, 0, 1].map((column, index) => ({
    to: onSharedBus('', index).target,
    modules: [{ wire: 0, column, row: 0, rotate: index === 1 ? 180 : 0, flip: false }],
  }));
  const wall = await bench(boards, 'panel: waveshare-7in5-v2\ngrid: 3x1\n');
  // A place and a turn are two taps.
  expect(await wall.commission(3, 1)).toBe(6);
  expect(wall.driven().map(({ module }) => [module.x, module.rotate])).toEqual([
    [32, 0],
    [0, 180],
    [16, 0],
  ]);
});

test("the terminal says when each panel's next update is due, and counts its updates", async () => {
  const resting = { updates: 1200, isUpdating: false, isWaiting: true, restLeftMs: 160_500, dueInMs: 160_500 };
  const panels = [resting, { ...resting, isWaiting: false, updates: 1 }, { ...resting, isUpdating: true }];
  const outputs = panels.map((panel, address) => ({ target: 'spi:', state: 'up', addresses: [address], panel }));
  const draw = terminalView({
    view: async () => ({ wall: makeWall(), picture: paint(2, 2) }),
    status: async () => ({ sources: [], warnings: [], outputs }),
  });
  expect((await draw({ columns: 80, rows: 4 })).filter((line) => line.startsWith('Panel'))).toEqual([
    'Panel 0: next update in 2 min 41 s, 1,200 updates so far',
    'Panel 1: can update in 2 min 41 s, 1 update so far',
    'Panel 2: updating, 1,200 updates so far',
  ]);
});

test.skipIf(!hasBrowser || !canStandIn)('in Chromium, a listed panel is added, placed, saved and watched', async () => {
  const rig = standIn([], { 'panel.yaml': 'extends: it8951\nrest: 0s\n' });
  const computer = await privateComputer();
  const bridge = computer.cli(['setup', '--panel', 'panel.yaml', '--grid', '1x1', '--for', '3m'], rig.options);
  const [url] = await bridge.says(/http:\S+\/setup\S*/);
  const page = await openPage(computer, url, PHONE, 'h2');
  // The list is read from /sys, which the stand-in does not play.
  const listed = { path: '/dev/sg0', description: 'IT8951 e-paper on USB', target: 'it8951:/dev/sg0', needsVcom: true };
  await page.route(/\/ports/, (route) => route.fulfill({ json: [listed] }));
  const tap = (name) => page.getByRole('button', { name }).first().tap();
  await page.getByLabel(/VCOM/).fill('-1.53 V');
  expect(await seriousFaults(page)).toEqual([]);
  await tap('Add /dev/sg0');
  await reads(page, '[aria-label="Board 1"]', /Up/);
  await tap('Flash Board 1');
  await eventually(() => rig.refreshes('usb').some((each) => wrongPixels(each, GLASSES.usb, () => 15) === 0));
  expect(rig.events('usb').some(({ command }) => command.includes('a305fa01'))).toBe(true);
  await tap('Next: Place');
  await tap('Row 1, column 1:');
  await page.locator('.turns button').first().tap();
  for (const name of ['Next: Prove', 'Next: Desk', 'Next: Save', 'Save the wall']) await tap(name);
  await reads(page, 'h2', /^Saved/);
  expect(readFileSync(rig.path('wall.yaml'), 'utf8')).toMatch(/^ +- .*it8951:\/dev\/sg0\?vcom=-1\.53V/m);
  await page.goto(new URL('/', url).href);
  await reads(page, '#outputs', /Can update now, [1-9]\d* updates? so far/);
});
