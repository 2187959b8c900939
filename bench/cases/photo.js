// A phone's photo of 1,024 modules, read by the command and by the guide of a running bridge.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import jpeg from 'jpeg-js';
import { loadWall } from '../../dist/profile/wall.js';
import { ORDINARY_SHOT, photograph } from '../../dist/simulation/photo/camera.js';
import { PatternPainter } from '../../dist/wall/patterns.js';
import { fromTheFront, hang, wronglyPlaced } from '../../test/commission/photo/walls.js';
import { loadGap, startBoard } from '../support/gap-board.js';
import {
  atLeast,
  atMost,
  folder,
  here,
  launch,
  memoryMb,
  startBridge,
  startLoad,
  until,
} from '../support/processes.js';

export const title = 'Placing modules from a simulated photo of 12 megapixels';

const [MOST_SECONDS, MOST_MB, MOST_GAP_MS] = [10, 400, 50];
const PRINT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

function photoOf(wall, modules, width) {
  const painting = new PatternPainter(wall, { name: 'codes', module: null }).start(0);
  painting.work(Infinity);
  const height = width * 0.75;
  const shot = { ...ORDINARY_SHOT, width, height, blur: width / 2500 };
  const { rgb } = photograph(fromTheFront(modules, wall.panel, painting.rgb), shot);
  const data = new Uint8Array(width * height * 4);
  for (let at = 0; at < width * height; at++) data.fill(rgb[at * 3], at * 4, at * 4 + 4);
  return jpeg.encode({ width, height, data }, 90).data;
}

async function byCommand(file, photo, modules) {
  writeFileSync(join(folder, 'photo.jpg'), photo);
  const startMs = performance.now();
  const args = [here('../dist/cli/main.js'), 'locate', file, join(folder, 'photo.jpg'), '--json'];
  const command = launch([process.execPath, '--import', PRINT_PEAK, ...args]);
  const found = JSON.parse(Buffer.concat(await command.stdout.toArray())).modules;
  await command.says(/peak \d+\n/);
  return [
    atMost(MOST_SECONDS, 'ewd-bridge locate', (performance.now() - startMs) / 1000, 's'),
    atMost(MOST_MB, 'Its peak memory', (Number(/peak (\d+)/.exec(command.log)[1]) * 1024) / 1e6, 'MB'),
    atLeast(98, 'Modules placed', (100 * found.length) / modules.length, '%'),
    atMost(0, 'Modules placed wrongly', wronglyPlaced(found, modules).length, 'modules'),
  ];
}

/** The saved wall hangs another way, so the photo is read in full and then changes nothing: the desk stays on the wall. */
async function byGuide(file, photo, board, universes) {
  const bridge = await startBridge(file, ['--edit'], []);
  const headers = { Authorization: `Bearer ${/token=(\S+)/.exec(bridge.log)[1]}` };
  async function ask(method, path, body) {
    const reply = await fetch(`http://127.0.0.1:8454/api/${path}`, { method, headers, body });
    if (!reply.ok) throw new Error(`${path} gave ${await reply.text()}`);
    return reply.json();
  }
  const { revision } = await ask('POST', 'setup/focus', '{"step":"place","photo":"places"}');
  await ask('DELETE', 'pattern');
  const load = startLoad({ universes, seconds: 120, host: '127.0.0.1', batched: true }, []);
  await until(board.isFed, () => 'the first records');
  await sleep(3000);
  let seconds;
  const during = await board.gapDuring(async () => {
    const startMs = performance.now();
    const { report } = await ask('POST', `setup/photo?revision=${revision}`, photo);
    seconds = (performance.now() - startMs) / 1000;
    if (!report.summary.includes('does not agree')) throw new Error(report.summary);
  });
  const memory = memoryMb(bridge.pid);
  await load.stop();
  const { sentMs } = await load.report;
  await bridge.stop();
  return [
    atMost(MOST_SECONDS, "The guide's answer", seconds, 's'),
    atMost(MOST_MB, "The whole bridge's peak memory", memory, 'MB'),
    atMost(MOST_GAP_MS, 'The longest gap in output meanwhile', during.gapMs, 'ms', loadGap(sentMs, during)),
  ];
}

export async function measure({ quick }) {
  const [side, width] = quick ? [8, 800] : [32, 4000];
  const [board, file] = [await startBoard(), join(folder, 'wall.yaml')];
  const output = `{ to: "tcp://127.0.0.1:${board.port}?format=levels" }`;
  writeFileSync(file, `panel: ewd-cmy\ngrid: { columns: ${side}, rows: ${side} }\noutputs: [${output}]\n`);
  const modules = hang(side, side);
  const photo = photoOf(loadWall(file), modules, width);
  return [...(await byCommand(file, photo, modules)), ...(await byGuide(file, photo, board, modules.length / 2))];
}
