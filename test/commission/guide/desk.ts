// A desk that sends fixed bytes, whatever becomes of the wall's file, and what the audience then sees.
import { Engine } from '../../../src/engine/engine.js';
import { encodeArtDmx } from '../../../src/protocols/artnet.js';
import { ddp, seeded } from '../../support/stage.js';
import { PLAIN_PANEL } from '../../support/walls.js';

const DDP_ALONE = 'artnet: false, sacn: false }\ninput: { ddp: true }';

export const PATCHES = {
  'modules by address': 'patch: { control: 30/1 }',
  'modules by position, from channel 101': 'patch: { order: position, channel: 101 }',
  'one module to a universe': 'patch: { modulesPerUniverse: 1 }',
  'modules from channel 129 in each universe': 'patch: { channel: 129, laterChannel: 129 }',
  raster: 'patch: { layout: raster }',
  'a snaking raster at a scale': 'patch: { layout: raster, snake: true, scale: 2, channelsPerUniverse: 90 }',
  stream: 'patch: { layout: stream, channel: 7 }',
  map: 'patch: { layout: map, map: map.csv }',
  'modules over DDP': `patch: { ${DDP_ALONE}`,
  'stream over DDP': `patch: { layout: stream, ${DDP_ALONE}`,
  'none, with a plain picture over DDP': `patch: { layout: none, ${DDP_ALONE}`,
};

/** A panel that shows the desk's own bytes, and a map that runs down each column. */
export function siteFiles(width, height) {
  const rows = Array.from({ length: width * height }, (_, at) =>
    [Math.floor(at / height), at % height, 1 + Math.floor(at / 100), 1 + 3 * (at % 100)].join(),
  );
  return { 'panel.json': JSON.stringify(PLAIN_PANEL), 'map.csv': ['x,y,universe,channel', ...rows].join('\n') };
}

/** Sends noise on just the universes that the wall has now, and leaves its control fixture at rest. */
export function patchedDesk({ universes, patch, width, height }) {
  const random = seeded(5);
  const noise = (length) => Uint8Array.from({ length }, () => 1 + Math.floor(random() * 255));
  const packets =
    patch.artnet === false
      ? [['ddp', ddp(0, noise(width * height * 3), true)]]
      : universes
          .filter((universe) => universe !== patch.control?.universe)
          .map((universe) => ['artnet', encodeArtDmx({ universe: universe - 1, slots: noise(512) })]);
  return { packets, colours: (width * height) / (patch.scale ?? 1) ** 2 };
}

/** The colour at each point of the wall, from the levels that each real module is sent and the way it really hangs. */
export function frontOf({ running, driven }, { packets }) {
  const wall = running();
  const port = { send() {}, identity: () => ({ address: '10.0.0.9', mac: '02:00:00:00:00:09' }) };
  const engine = new Engine(wall, { startMs: 0, notify() {}, port, onTick() {} });
  for (let nowMs = 0; nowMs < 6000; nowMs += 1000) {
    for (const [protocol, packet] of packets) engine.receive(protocol, packet, '10.0.0.2', nowMs);
    while (engine.dueMs <= nowMs + 1000) engine.advance(engine.dueMs);
  }
  const { levels } = engine.state();
  const front = new Map();
  for (const { real, module } of driven())
    for (let pixel = 0; pixel < 64; pixel++) {
      let [x, y] = [real.flip ? 7 - (pixel % 8) : pixel % 8, pixel >> 3];
      for (let turned = 0; turned < real.rotate; turned += 90) [x, y] = [7 - y, x];
      const at = (wall.modules.indexOf(module) * 64 + pixel) * 3;
      front.set(`${real.column * 8 + x},${real.row * 8 + y}`, levels.subarray(at, at + 3).join());
    }
  return front;
}
