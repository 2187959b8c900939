import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { eventually } from '../support/processes.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { hasSocat, PLACES, startPty } from './far-ends.js';
import { Meter, startShow, TcpBoard, wallFolder } from './lasting/rig.js';

const KEYS = { panel: PLAIN_PANEL, grid: { columns: 2, rows: 1 }, hold: 'forever', onExit: 'hold' };
const MOVED = { grid: undefined, modules: [0, 1].map((at) => ({ address: at, x: at * 8, y: 0, universe: 30 + at })) };
const shows = (meter, lit) => eventually(() => lit.every((isLit, wire) => (meter.lit.get(wire) ?? false) === isLit));
const hasFlashed = ({ records }) => records.some(({ payload }) => !payload.some(Boolean));

/** Two lit modules on one board, which would hold them for ever. */
async function litWall(keys = {}) {
  const [load, board] = [wallFolder(), new TcpBoard()];
  const to = await board.listen();
  const wallWith = (more) => load({ ...KEYS, outputs: [{ to }], ...keys, ...more });
  const show = startShow(wallWith());
  show.send([200]);
  await shows(board, [true, true]);
  return { board, to, show, reload: (more) => show.reload(wallWith(more)) };
}

describe('a lit module is blanked when a reload', () => {
  it.each([
    ['removes it from the wall', () => ({ grid: { columns: 1, rows: 1 } }), [true, false]],
    ['removes it from its output', (to) => ({ outputs: [{ to, modules: 1 }] }), [false, true]],
    ['renumbers it on the wire', (to) => ({ outputs: [{ to, firstAddress: 1 }] }), [false, true, true]],
    ['removes its output', () => ({ outputs: [] }), [false, false]],
    ['makes the wall e-paper', () => ({ panel: { extends: 'epd-grey-16' } }), [false, false]],
  ])('%s', async (_, change, lit) => {
    const { board, to, reload } = await litWall();
    await reload(change(to));
    await shows(board, lit);
  });

  it('moves it to another board', async () => {
    const [{ board, reload }, other] = [await litWall(), new TcpBoard()];
    await reload({ outputs: [{ to: await other.listen() }] });
    await Promise.all([shows(board, [false, false]), shows(other, [true, true])]);
  });

  it('removes its output while the board is away', async () => {
    const { board, show, reload } = await litWall();
    board.close();
    await eventually(() => show.said('output-down').length > 0);
    await reload({ outputs: [] });
    await board.listen(board.port);
    await shows(board, [false, false]);
  });

  it('moves it to channels that get no data, after keeping its picture for a while', async () => {
    const { board, reload } = await litWall();
    await reload(MOVED);
    const before = board.records.length;
    await shows(board, [false, false]);
    expect(board.records.slice(before).filter(({ payload }) => payload.some(Boolean)).length).toBeGreaterThan(4);
  });

  it('does the same, and the bridge is stopped', async () => {
    const { board, show, reload } = await litWall({ onExit: 'blank' });
    await reload(MOVED);
    await show.stop();
    await shows(board, [false, false]);
  });

  for (const kind of ['udp', 'sacn', 'artnet', 'dmx']) {
    it.skipIf(kind === 'dmx' && !hasSocat)(`takes it off a ${kind} output`, async () => {
      const [load, place] = [wallFolder(), await PLACES[kind]()];
      const end = await place.start();
      const isLit = (wire) => end.levelsOf(wire)?.some(Boolean);
      const show = startShow(load({ ...KEYS, outputs: [{ to: place.to }] }));
      show.send([200]);
      await eventually(() => isLit(0) && isLit(1));
      await show.reload(load({ ...KEYS, outputs: [{ to: place.to, modules: 0 }] }));
      await eventually(() => isLit(0) && isLit(1) === false);
      await show.reload(load(KEYS));
      await eventually(() => isLit(0) === false);
    });
  }
});

it('a bridge that is stopped just after its link broke still blanks the board', async () => {
  const { board, show } = await litWall({ onExit: 'blank' });
  board.socket.destroy();
  await eventually(() => show.said('output-down').length > 0);
  await show.stop();
  await shows(board, [false, false]);
});

describe('a module that an earlier run left lit, and that has no data since,', () => {
  async function restarted(keys = {}) {
    const { board, to, show } = await litWall();
    await show.stop();
    const load = (more) => wallFolder()({ ...KEYS, outputs: [{ to }], ...keys, ...more });
    const next = startShow(load());
    await eventually(() => board.connections === 2);
    return { board, next, load };
  }

  it('is blanked when a reload removes it, and only then', async () => {
    const { board, next, load } = await restarted();
    await next.reload(load({ grid: { columns: 1, rows: 1 } }));
    await shows(board, [true, false]);
    await next.stop();
    expect(board.lit.get(0)).toBe(true);
  });

  it('is blanked by onExit', async () => {
    const { board, next } = await restarted({ onExit: 'blank' });
    await next.stop();
    await shows(board, [false, false]);
  });
});

describe('a board does not flash when a reload', () => {
  it.each([
    ['names its host another way', ({ to }) => [{ to: to.replace('127.0.0.1', 'LocalHost') }], 1],
    ['changes its format', ({ to }) => [{ to: `${to}/?format=levels` }], 1],
    ['reaches it at its other address', async ({ board }) => [{ to: await board.listen() }], 2],
  ])('%s', async (_, outputsOf, connections) => {
    const wall = await litWall({ onExit: 'blank' });
    const { board, show } = wall;
    await wall.reload({ outputs: await outputsOf(wall) });
    const before = board.records.length;
    await eventually(() => board.records.length > before + 1);
    expect([hasFlashed(board), board.connections, show.said('output-down')]).toEqual([false, connections, []]);
  });

  it('reaches it at its other address, and it drops the old link as soon as it accepts the new', async () => {
    const { board, show, reload } = await litWall();
    const old = board.socket;
    await reload({ outputs: [{ to: await board.listen(0, () => old.destroy()) }] });
    const before = board.records.length;
    await eventually(() => board.records.length > before + 2);
    expect([hasFlashed(board), board.connections, show.said('output-down').length < 2]).toEqual([false, 2, true]);
  });

  it.skipIf(!hasSocat)(
    'names its device by a link, at another baud rate; nor does closing drop DTR (needs socat)',
    async () => {
      const [load, meter] = [wallFolder(), new Meter()];
      const [tty, link] = [load.path('tty'), load.path('by-id')];
      (await startPty(tty)).child.stdout.on('data', meter.reader());
      symlinkSync(tty, link);
      execFileSync('stty', ['-F', tty, 'hupcl']);
      const show = startShow(load({ ...KEYS, outputs: [{ to: `serial:${tty}` }] }));
      show.send([200]);
      await shows(meter, [true, true]);
      await show.reload(load({ ...KEYS, name: 'Next', outputs: [{ to: `serial:${link}?baud=921600` }] }));
      await eventually(() => meter.descriptor.name === 'Next');
      await show.stop();
      expect(hasFlashed(meter)).toBe(false);
      expect(execFileSync('stty', ['-F', tty, '-a'], { encoding: 'utf8' })).toContain('-hupcl');
    },
  );
});
