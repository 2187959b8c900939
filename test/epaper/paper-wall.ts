import { readdirSync } from 'node:fs';
import { Meter, QUICK_PAPER, startShow, TcpBoard, wallFolder, WHITE, whiten } from '../output/lasting/rig.js';
import { privateComputer } from '../support/network.js';
import { sender } from '../support/running.js';

/** One board and one state folder, and ways to run a bridge on them. */
export function paperWall() {
  const [load, board] = [wallFolder(), new TcpBoard()];
  const state = load.path('state');
  let listening;
  const target = () => (listening ??= board.listen());
  const wall = async (keys = {}) => load({ panel: QUICK_PAPER, outputs: [{ to: await target() }], ...keys });
  const start = async (options = {}, keys = {}) => startShow(await wall(keys), { state, ...options });
  const run = async (updates, options, keys, meter = board) => {
    const show = await start(options, keys);
    await whiten(show, meter, updates);
    await show.stop();
    return show;
  };
  const file = () => `${state}/${readdirSync(state).find((name) => name.endsWith('.json'))}`;
  return { load, board, state, target, wall, start, run, file };
}

/** A computer with a metered board and a console that holds white, for a bridge that is to be killed. */
export async function paperComputer() {
  const [computer, load, meter] = [await privateComputer(), wallFolder(), new Meter()];
  const board = computer.script(
    `(await import('node:net')).createServer((link) => link.on('error', () => {}).pipe(process.stdout, { end: false })).listen(7000)`,
  );
  board.child.stdout.on('data', meter.reader());
  sender(computer, `for (;;) await send(artnet(0, ${WHITE}), 6454, '127.0.0.1').then(() => sleep(25))`);
  const [wall] = load({ panel: QUICK_PAPER, outputs: [{ to: 'tcp://127.0.0.1:7000' }] }).files;
  return { computer, load, meter, wall };
}
