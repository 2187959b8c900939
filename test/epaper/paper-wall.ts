import { readdirSync } from 'node:fs';
import { QUICK_PAPER, startShow, TcpBoard, wallFolder, whiten } from '../output/lasting/rig.js';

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
