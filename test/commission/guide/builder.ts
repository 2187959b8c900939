// Somebody with a browser, who knows of the wall only what its virtual boards show.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { decode } from 'fast-png';
import { expect } from 'vitest';
import { scratch } from '../../support/files.js';
import { privateComputer } from '../../support/network.js';
import { eventually } from '../../support/processes.js';
import { openPage } from '../../control/show.js';

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
export const SIDE = 8;

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const range = (length) => [...Array(length).keys()];

function pixelsOf(png) {
  const { width, data, channels } = decode(png);
  return (x, y) => [...data.subarray((y * width + x) * channels).subarray(0, 3)];
}

/** A module's pixels as a line of 1 for bright and 0 for dark. */
const shapeOf = (pixel) =>
  range(SIDE * SIDE)
    .map((at) => Number(Math.max(...pixel(at % SIDE, Math.floor(at / SIDE))) > 128))
    .join('');

/** Cuts out the half second for which a new screen drops taps, which has a test of its own. */
async function readsAtOnce(page) {
  await page.evaluate(() => {
    const later = window.setTimeout;
    window.setTimeout = (action, ms, ...rest) => later(action, ms === 500 ? 0 : ms, ...rest);
  });
  return page;
}

/** Starts scrambled boards on ports from 7001, and `setup` in an empty folder. On any other `host` they have a network. */
export async function site({ columns, rows, boards, seed, flags = [], host = '127.0.0.1' }) {
  const computer = await privateComputer();
  if (host !== '127.0.0.1') await computer.peer();
  const path = scratch();
  const pictures = range(boards).map((index) => path(`board-${index}.png`));
  const started = pictures.map((png, index) =>
    computer.cli([
      ...['board', '--listen', `tcp://${host}:${7001 + index}`, '--png', png, '--for', '5m', ...flags],
      ...['--scramble', String(seed), '--grid', `${columns}x${rows}`, '--part', `${index + 1}/${boards}`],
    ]),
  );
  const bridge = computer.cli(['setup', '--web', '0.0.0.0:8454', '--for', '5m'], { cwd: path() });
  const [url] = await bridge.says(/http:\S+\/setup\?token=[\w-]+/);
  await Promise.all(started.map((board) => board.says(/Listening/)));

  /** The wall from the front. Each board draws its own modules, and leaves the rest black. */
  function look() {
    const parts = pictures.filter(existsSync).map((png) => pixelsOf(readFileSync(png)));
    return (x, y) => range(3).map((colour) => Math.max(0, ...parts.map((pixel) => pixel(x, y)[colour])));
  }
  function litModules() {
    const pixel = look();
    return range(columns * rows)
      .map((at) => ({ column: at % columns, row: Math.floor(at / columns) }))
      .map((cell) => ({ ...cell, shape: shapeOf((x, y) => pixel(cell.column * SIDE + x, cell.row * SIDE + y)) }))
      .filter(({ shape }) => shape.includes('1'));
  }
  /** Waits for one module alone to be lit, other than the one that was. */
  const nextArrow = (last) =>
    eventually(() => {
      const [lit, other] = litModules();
      return lit && !other && !(lit.column === last?.column && lit.row === last.row) && lit;
    });
  const open = async (options) => readsAtOnce(await openPage(computer, url, options, 'nav'));
  return { computer, path, bridge, url, look, litModules, nextArrow, open };
}

/** The shapes on the answer buttons, in their order, as the screen shows them. */
export async function shapesOffered(page) {
  const boxes = await Promise.all((await page.locator('.turns svg').all()).map((each) => each.boundingBox()));
  const pixel = pixelsOf(await page.screenshot());
  const middle = (start, length, index) => Math.floor(start + ((index + 0.5) * length) / SIDE);
  return boxes.map((box) => shapeOf((x, y) => pixel(middle(box.x, box.width, x), middle(box.y, box.height, y))));
}

export const settled = (page) => page.locator('main[aria-busy=false]').waitFor();

/** Checks a screen with axe-core, and that it fits the window. `SCREENS=folder` keeps a picture of it. */
export async function inspect(page, name) {
  await settled(page);
  if (process.env.SCREENS) await page.screenshot({ path: `${process.env.SCREENS}/${name}.png` });
  if (!(await page.evaluate('window.axe !== undefined'))) await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run()');
  expect(violations.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0].html}`)).toEqual([]);
  expect(
    await page.locator('html, main').evaluateAll((all) => all.map((each) => each.scrollWidth > each.clientWidth)),
  ).toEqual([false, false]);
}
