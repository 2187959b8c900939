import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { Engine } from '../../../src/engine/engine.js';
import { encodeArtDmx } from '../../../src/protocols/artnet.js';
import { RecordReader } from '../../../src/stream/reader.js';
import { parseWall } from '../../../src/profile/wall.js';
import { Outputs } from '../../../src/runtime/outputs.js';
import { PostFrameGap } from '../../../src/runtime/post-frame-gap.js';
import { wallRunner } from '../../../src/runtime/wall-runner.js';
import { WallSession } from '../../../src/runtime/wall-session.js';
import { scratch } from '../../support/files.js';
import { eventually } from '../../support/processes.js';
import { onTestFinished } from '../../support/side-by-side.js';
import { codesOf, range, UPKEEP } from '../../drive/stage.js';

const VOLTS = [0, 15, -15, 4];
export const WHITE = 15;

/** Two pixels. White takes 0.13 s and adds 1 volt-second; level 0 adds nothing. */
export const QUICK_PAPER = {
  extends: 'epd-grey-16',
  size: { width: 2, height: 1 },
  rest: '0s',
  dcBudget: 2,
  waveform: { clear: 4, frames: 4, table: range(16).map((level) => range(4).map((at) => Number(level < 4 * at + 1))) },
};

/** Gives a function that writes the profiles of one wall, always in one place, and loads them. */
export function wallFolder() {
  const path = scratch();
  const load = ({ panel, ...keys }) => {
    writeFileSync(path('panel.json'), JSON.stringify(panel));
    const wall = {
      panel: 'panel.json',
      grid: { columns: 1, rows: 1 },
      ...keys,
      patch: { mode: 'direct', ...keys.patch },
    };
    writeFileSync(path('wall.json'), JSON.stringify(wall));
    return parseWall(JSON.stringify(wall), path('wall.json'));
  };
  return Object.assign(load, { path });
}

/** Counts what modules receive, by the format's own words. `intercept` may return false to lose a record. */
export class Meter {
  records = [];
  /** By wire number: each pixel's volt-seconds, and whether the last picture had anything lit. */
  charges = new Map();
  lit = new Map();
  most = 0;
  least = 0;
  intercept;

  get updates() {
    return this.records.filter(({ flags }) => !(flags & UPKEEP));
  }

  get pulses() {
    return this.records.filter(({ flags }) => flags & UPKEEP);
  }

  /** A function that takes the bytes of one link. */
  reader(link) {
    const reader = new RecordReader({
      record: (record) => {
        if (record.kind === 3) this.descriptor = JSON.parse(Buffer.from(record.payload).toString());
        else if (!link?.destroyed && this.intercept?.(record, link) !== false) this.take(record);
      },
    });
    return (bytes) => reader.push(bytes);
  }

  take(view) {
    const record = { ...view, payload: Buffer.from(view.payload), atMs: performance.now() };
    const { address, count, payload, scheme, kind, width, height, periodUs } = record;
    this.records.push(record);
    const size = payload.length / count;
    for (const at of scheme > 2 || record.flags & UPKEEP ? [] : range(count))
      this.lit.set(address + at, payload.subarray(at * size, (at + 1) * size).some(Boolean));
    if (scheme <= 2 || kind !== 2) return;
    const charges = range(width * height).map((pixel) =>
      codesOf(record, pixel).reduce(
        (sum, code) => sum + (VOLTS[code] * periodUs) / 1e6 / record.subframes,
        this.charges.get(address)?.[pixel] ?? 0,
      ),
    );
    this.charges.set(address, charges);
    // Periods are whole microseconds.
    this.most = Math.max(this.most, ...charges.map((charge) => +charge.toFixed(2) || 0));
    this.least = Math.min(this.least, ...charges.map((charge) => +charge.toFixed(2) || 0));
  }
}

/** A meter that listens on TCP. Each `listen` gives it one more port, and a connection that speaks replaces the last. */
export class TcpBoard extends Meter {
  connections = 0;
  socket;
  #servers = [];
  #sockets = [];

  async listen(port = 0, onAccept = () => undefined) {
    const server = createServer((socket) => {
      onAccept();
      const read = this.reader(socket);
      this.#sockets.push(socket);
      socket.on('error', () => undefined);
      socket.on('data', (bytes) => {
        if (this.socket !== socket) this.connections++;
        if (this.socket !== socket) this.socket?.destroy();
        this.socket = socket;
        read(bytes);
      });
    });
    await once(server.listen(port, '127.0.0.1'), 'listening');
    this.#servers.push(server);
    onTestFinished(() => this.close());
    this.port = server.address().port;
    return `tcp://127.0.0.1:${this.port}`;
  }

  close() {
    for (const server of this.#servers.splice(0)) server.close();
    for (const socket of this.#sockets.splice(0)) socket.destroy();
  }
}

/** A bridge's engine, outputs and session on the real clock, with a console that needs no socket. */
export function startShow(wall, options = {}) {
  const notices = [];
  const notify = (notice) => notices.push(notice);
  const postFrameGap = new PostFrameGap();
  const onTick = () => {
    outputs.tick();
    postFrameGap.begin();
  };
  const engine = new Engine(wall, { startMs: performance.now(), notify, onTick });
  const outputs = new Outputs(engine, notify, options);
  const input = { async prepareFor() {}, async follow() {} };
  const runner = wallRunner({ engine, outputs, postFrameGap, input, resumeTicks() {} }, {});
  const session = new WallSession(wall, runner, notify);
  const sent = new Map();
  outputs.follow(wall);
  const timer = setInterval(() => {
    for (const [universe, slots] of sent)
      engine.receive('artnet', encodeArtDmx({ universe, slots }), '127.0.0.1', performance.now());
    if (engine.dueMs <= performance.now()) engine.advance(performance.now());
  }, 15);
  const show = {
    engine,
    outputs,
    said: (event) => notices.filter((notice) => notice.event === event).map(({ message }) => message),
    /** The console holds `pattern`, repeated through the universe. */
    send: (pattern, universe = 0) =>
      sent.set(
        universe,
        Uint8Array.from({ length: 512 }, (_, at) => pattern[at % pattern.length]),
      ),
    reload: (next) => session.applyDraft(() => ({ wall: next })),
    stop() {
      clearInterval(timer);
      return (show.stopping ??= outputs.close());
    },
  };
  onTestFinished(() => show.stop());
  return show;
}

/** Keeps the first pixel white, and changes the second until the meter has had `count` more updates. */
export async function whiten(show, meter, count) {
  for (let left = count; left > 0; left--) {
    const before = meter.updates.length;
    show.send([WHITE, before % 2 === 0 ? 0 : 4]);
    await eventually(() => meter.updates.length > before);
  }
}
