import { ClipLibrary } from '../../src/content/clips/library.js';
import { Decoders } from '../../src/content/playback/decoders.js';
import { RecordingPicture } from '../../src/content/playback/recording-picture.js';
import { Engine } from '../../src/engine/engine.js';
import { diagnose } from '../../src/engine/status/diagnose.js';
import { encodeArtDmx, encodeArtSync } from '../../src/protocols/artnet.js';
import { encodeSacnData, encodeSacnSync } from '../../src/protocols/sacn.js';
import { makeWall } from './walls.js';

export { seeded, shuffled } from './random.js';

export const RED = [255, 0, 0];
export const GREEN = [0, 255, 0];
export const BLUE = [0, 0, 255];
export const BLACK = [0, 0, 0];

export const solid = (colour, length = 384) => Uint8Array.from({ length }, (_, at) => colour[at % colour.length]);
export const cid = (number) => Uint8Array.from({ length: 16 }, (_, at) => (at < 4 ? (number >> (8 * at)) & 255 : 7));

export function ddp(offset, data, push) {
  const header = Buffer.from([push ? 0x41 : 0x40, 0, 0x0b, 1, 0, 0, 0, 0, data.length >> 8, data.length & 255]);
  header.writeUInt32BE(offset, 4);
  return Buffer.concat([header, Uint8Array.from(data)]);
}

/** The distinct colours on the wall, such as `255,0,0`. A module that has been sent nothing is `unsent`. */
function lookOf({ levels, revisions }) {
  const size = levels.length / revisions.length;
  const colours = new Set();
  for (let at = 0; at < levels.length; at += 3) {
    if (
      at % size > 0 &&
      levels[at] === levels[at - 3] &&
      levels[at + 1] === levels[at - 2] &&
      levels[at + 2] === levels[at - 1]
    )
      continue;
    colours.add(
      revisions[Math.floor(at / size)] === 0 ? 'unsent' : `${levels[at]},${levels[at + 1]},${levels[at + 2]}`,
    );
  }
  return [...colours].sort().join(' + ');
}

/** The bridge's engine under a clock that the test moves. */
export function stage(keys = {}, files = {}) {
  const wall = makeWall(keys, files);
  const sequences = new Map();
  const next = (key) => {
    sequences.set(key, ((sequences.get(key) ?? -1) + 1) & 255);
    return sequences.get(key);
  };
  /** Packets whose origin is `playback` are those of a recording that is playing. */
  let recording;
  const recorded = () => {
    rig.file ??= { at: ({ nowMs }) => recording.at(nowMs) };
    return (recording ??= new RecordingPicture(wall, rig.now));
  };
  const rig = {
    /** The picture source in the place of `--play`. */
    file: undefined,
    wall,
    now: 0,
    /** The date at which `now` is 0. */
    dateMs: 0,
    notices: [],
    sent: [],
    ticks: [],
    /** Each look in turn, without repeats, from the first that was sent. */
    get looks() {
      return rig.ticks.map(({ look }) => look).filter((look, at, all) => look !== all[at - 1] && look !== 'unsent');
    },
    get look() {
      return rig.ticks.at(-1).look;
    },
    get levels() {
      return [...rig.engine.state().levels];
    },
    get drops() {
      return rig.engine.receiver.counts.drops;
    },
    get warnings() {
      return diagnose(rig.engine, [], [], rig.now);
    },
    wait(ms) {
      rig.now += ms;
      while (rig.engine.dueMs <= rig.now) rig.engine.advance(rig.engine.dueMs);
      return rig;
    },
    /** Calls `send` every `everyMs` for `forMs`. */
    repeat(forMs, everyMs, send) {
      for (let frame = 0; frame * everyMs < forMs; frame++) {
        send(frame);
        rig.wait(everyMs);
      }
      return rig;
    },
    receive(protocol, packet, from = '10.0.0.2', origin = 'live') {
      if (origin === 'live') rig.engine.receive(protocol, packet, from, rig.now);
      else recorded().put({ protocol, payload: packet, address: from }, rig.now);
      return rig;
    },
    artnet: (universe, slots, { from, origin, ...fields } = {}) =>
      rig.receive('artnet', encodeArtDmx({ universe, slots, ...fields }), from, origin),
    artSync: (from) => rig.receive('artnet', encodeArtSync(), from),
    sacn(universe, slots, { source = 1, from, origin, ...fields } = {}) {
      const identity = { cid: cid(source), name: `Desk ${source}`, sequence: next(`${source} ${universe}`) };
      return rig.receive('sacn', encodeSacnData({ ...identity, universe, slots, ...fields }), from, origin);
    },
    sacnSync: (syncAddress, source = 1) =>
      rig.receive('sacn', encodeSacnSync({ cid: cid(source), syncAddress, sequence: next(`${source} sync`) })),
    /** One colour on every universe. */
    sacnWall(colour, fields) {
      for (const universe of wall.universes) rig.sacn(universe, solid(colour), fields);
      return rig;
    },
    artnetWall(colour, fields) {
      for (const universe of wall.universes) rig.artnet(universe - 1, solid(colour), fields);
      return rig;
    },
  };
  rig.engine = new Engine(wall, {
    startMs: 0,
    notify: (notice) => rig.notices.push(notice),
    port: {
      send: (packet, to) => rig.sent.push({ packet: Buffer.from(packet), to, at: rig.now }),
      identity: () => ({ address: '10.0.0.9', mac: '02:00:00:00:00:09' }),
    },
    file: {
      at: (tick) => rig.file?.at(tick),
      reload: (next) => rig.file?.reload(next),
      describe: () => rig.file.describe(),
      get nextChangeMs() {
        return rig.file?.nextChangeMs ?? Infinity;
      },
      get warnings() {
        return rig.file?.warnings;
      },
    },
    onTick() {
      const state = rig.engine.state();
      rig.ticks.push({ tick: state.tick, at: state.nowMs, look: lookOf(state) });
    },
  });
  // Files are decoded on this thread, so all but ffmpeg's keep to the stage's clock.
  rig.decoders = new Decoders();
  rig.engine.compositor.clips.opener = new ClipLibrary(rig.decoders, {
    notify: (notice) => rig.notices.push(notice),
    dateMs: () => rig.dateMs + rig.now,
  });
  return rig;
}
