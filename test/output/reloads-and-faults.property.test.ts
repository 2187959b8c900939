import { cpSync, existsSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { eventually } from '../support/processes.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { codesOf, times, UPKEEP } from '../drive/stage.js';
import { QUICK_PAPER, startShow, TcpBoard, wallFolder, WHITE } from './lasting/rig.js';

const BUDGET = 3;
/** They run side by side, since each spends its time waiting. */
const SHOWS = 12;

const wallKeys = fc.record({
  name: fc.constantFrom('One', 'Two'),
  fps: fc.constantFrom(15, 30, 60),
  hold: fc.constantFrom('forever', '30s'),
  onExit: fc.constantFrom('blank', 'hold'),
  temperature: fc.constantFrom(10, 25),
  grid: fc.record({ columns: fc.integer({ min: 1, max: 3 }), rows: fc.constant(1) }),
  input: fc.record({ merge: fc.constantFrom('htp', 'ltp'), ddp: fc.boolean() }),
  patch: fc.record({ artnet: fc.constantFrom(0, 0, 0, 9), channel: fc.constantFrom(1, 3, 301) }),
});
const paperKeys = fc.record({
  rest: fc.constantFrom('0s', '100ms'),
  dcBudget: fc.constantFrom(2, BUDGET),
  onlyChanged: fc.boolean(),
  rate: fc.constantFrom(60, 120),
  volts: fc.constant({ drive: 15, limit: 15 }),
});
const event = fc.record({
  kind: fc.constantFrom(...times(3, ['reload', 'reload', 'restart', 'kill']).flat(), 'break', 'lose'),
  keys: wallKeys,
  paper: paperKeys,
  route: fc.constantFrom('same', 'alias', 'new port', 'recorded', 'other board'),
  // How many records the board gets before the next event.
  records: fc.nat(3),
});
const stories = fc.sample(fc.array(event, { minLength: 14, maxLength: 14 }), {
  numRuns: SHOWS * 2,
  seed: fc.readConfigureGlobal().seed,
});

/** Plays a story, and gives the boards and what the bridges said about balancing. */
async function play(story, isPaper) {
  const [load, boards, doubts] = [wallFolder(), [new TcpBoard(), new TcpBoard()], []];
  let [state, board, looks] = [load.path('state'), boards[0], 0];
  let to = await board.listen();
  const wallOf = ({ keys, paper, route }) =>
    load({
      ...keys,
      // Electrowetting keeps nothing between runs, so it is stopped only by a bridge that blanks.
      ...(isPaper ? { panel: { ...QUICK_PAPER, ...paper } } : { panel: PLAIN_PANEL, onExit: 'blank' }),
      outputs: [
        ...(route === 'recorded' ? [{ to: 'show.ewds' }] : []),
        { to: route === 'alias' ? to.replace('127.0.0.1', 'localhost') : to },
      ],
    });
  let current = story[0];
  let show;
  const look = () => [0, 9].forEach((universe) => show.send([WHITE, 4 * (looks % 4)], universe));
  const start = () => look((show = startShow(wallOf(current), { state })));
  const stop = () => show.stop().then(() => doubts.push(...show.said('paper-balancing')));
  const take = board.take.bind(board);
  board.take = (record) => {
    take(record);
    if (doubts.length + show.said('paper-balancing').length === 0) boards[0].leastUnwarned = boards[0].least;
  };
  const ACTIONS = {
    async reload(next) {
      if (next.route === 'other board' && !isPaper) {
        board = boards.find((each) => each !== board);
        to = board.port ? `tcp://127.0.0.1:${board.port}` : await board.listen();
      } else if (next.route === 'new port' && isPaper) {
        to = await board.listen();
      }
      await show.reload(wallOf((current = next)));
    },
    restart: () => isPaper && stop().then(start),
    // The next bridge gets the file as it is at this instant, and nothing more from this one reaches the board.
    async kill() {
      if (!isPaper) return;
      const before = state;
      state += '+';
      if (existsSync(before))
        cpSync(before, state, { recursive: true, filter: (path) => !/\.(part|used|lock)$/.test(path) });
      board.close();
      await stop();
      to = await board.listen(board.port);
      start();
    },
    break: () => board.socket?.destroy(),
    lose() {
      const losing = board;
      losing.intercept = (_, link) => {
        if (!isPaper) return true;
        losing.intercept = undefined;
        link.destroy();
        return false;
      };
    },
  };
  start();
  const chase = setInterval(() => look(looks++), 50);
  onTestFinished(() => clearInterval(chase));
  for (const each of story) {
    await ACTIONS[each.kind](each);
    const count = board.records.length + each.records;
    await eventually(() => board.records.length >= count);
  }
  clearInterval(chase);
  board.intercept = undefined;
  await show.reload(wallOf({ ...current, keys: { ...current.keys, grid: { columns: 1, rows: 1 }, patch: {} } }));
  show.send([WHITE, 12]);
  return { boards, board, doubts, stop };
}

it('no e-paper pixel passes its budget, whatever happens, and the last picture arrives', async () => {
  const results = await Promise.all(
    stories.slice(0, SHOWS).map(async (story) => {
      const { board, doubts, stop } = await play(story, true);
      const last = () => board.records.findLast(({ address }) => address === 0);
      await eventually(() => last() && !(last().flags & UPKEEP) && codesOf(last(), 1).join('') === '11110002');
      await stop();
      expect(board.most).toBeLessThanOrEqual(BUDGET);
      // Doubt that is wider than the budget cannot be allowed for, so the lower bound holds until the bridge says so.
      expect(doubts.length === 0 ? board.least : board.leastUnwarned).toBeGreaterThanOrEqual(-BUDGET);
      return { pulses: board.pulses.length, isSure: doubts.length === 0 };
    }),
  );
  expect(results.reduce((sum, { pulses }) => sum + pulses, 0)).toBeGreaterThan(SHOWS);
  expect(results.filter(({ isSure }) => isSure).length).toBeGreaterThanOrEqual(SHOWS / 3);
});

it('no lit module is left behind, whatever a reload does', async () => {
  await Promise.all(
    stories.slice(SHOWS).map(async (story) => {
      const { boards, board, stop } = await play(story, false);
      const lit = () =>
        boards.flatMap((each) => [...each.lit].flatMap(([wire, isLit]) => (isLit ? `${each === board} ${wire}` : [])));
      await eventually(() => lit().join() === 'true 0', lit);
      await stop();
      await eventually(() => lit().length === 0, lit);
    }),
  );
});
