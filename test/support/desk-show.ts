import { Engine } from '../../src/engine/engine.js';
import { encodeArtDmx, encodeArtSync } from '../../src/protocols/artnet.js';
import { encodeSacnData, encodeSacnSync } from '../../src/protocols/sacn.js';
import { framesOf } from './desks.js';
import { cid, ddp } from './stage.js';
import { makeWall, PLAIN_PANEL } from './walls.js';

const [FORCE_SYNC, TERMINATED, SYNC_ADDRESS] = [0x20, 0x40, 900];
const walls = new Map();

/** One pixel on each universe, whose three levels say which desk and frame it shows. */
function wallOf(size) {
  const modules = Array.from({ length: size }, (_, n) => ({ address: n, x: n, y: 0, universe: n + 1 }));
  const panel = { ...PLAIN_PANEL, size: { width: 1, height: 1 } };
  if (!walls.has(size)) walls.set(size, makeWall({ panel, modules, input: { ddp: true } }));
  return walls.get(size);
}

/** `wire` is `artnet`, `ddp`, `sacn`, or `cids` for sACN with a CID for each universe. */
function encoder({ number, wire, priority = 100, habits }) {
  const counts = new Map();
  const next = (key) => counts.set(key, (counts.get(key) ?? 0) + 1).get(key);
  const syncAddress = habits.sync === 'never' ? 0 : SYNC_ADDRESS;
  const cidOf = (universe) => cid(number * 100 + (wire === 'cids' ? universe : 0));
  return {
    protocol: wire === 'cids' ? 'sacn' : wire,
    levels(universe, slots, options = FORCE_SYNC) {
      const count = next(universe);
      if (wire === 'ddp') return ddp(universe * 3, slots, false);
      if (wire === 'artnet') return encodeArtDmx({ universe, slots: [...slots, 0], sequence: (count % 255) + 1 });
      const fields = { name: 'Desk', universe: universe + 1, sequence: count & 255, priority, syncAddress, options };
      return encodeSacnData({ cid: cidOf(universe), slots, ...fields });
    },
    sync() {
      if (wire === 'ddp') return ddp(0, [], true);
      return wire === 'artnet'
        ? encodeArtSync()
        : encodeSacnSync({ cid: cidOf(0), syncAddress, sequence: next('') & 255 });
    },
  };
}

/** A desk's packets up to `untilMs`, and the picture that those that arrive make at the end of each frame. */
function perform(desk, random) {
  const { protocol, levels, sync } = encoder(desk);
  const address = `10.0.0.${desk.number}`;
  const [events, frames, sent, damaged] = [[], [], [], new Set()];
  const pixels = Array(desk.habits.size).fill('0,0,0');
  for (const { number, packets, syncMs } of framesOf(desk.habits, random)) {
    if (packets[0]?.atMs > desk.untilMs) break;
    const universes = packets.filter(({ isLost }) => !isLost).map(({ universe }) => universe);
    if (universes.length > 0) sent.push({ number, universes, hasSync: syncMs !== undefined });
    for (const { atMs, universe, version, isLost } of packets) {
      const slots = [desk.number, version >> 8, version & 255];
      const packet = levels(universe, slots);
      if (isLost) damaged.add(number);
      if (isLost) continue;
      events.push({ atMs, protocol, packet, address });
      pixels[universe] = slots.join();
    }
    if (syncMs !== undefined) events.push({ atMs: syncMs, protocol, packet: sync(), address });
    const picture = pixels.join();
    if (events.length > 0 && picture !== frames.at(-1)?.picture) frames.push({ endMs: events.at(-1).atMs, picture });
  }
  for (let universe = 0; desk.terminates && universe < pixels.length; universe++) {
    const atMs = events.at(-1).atMs + (universe === 0 ? 30 : 10);
    events.push({ atMs, protocol, packet: levels(universe, [0, 0, 0], TERMINATED), address });
  }
  return { events, frames, sent, damaged };
}

/** Plays desks to a bridge. Gives every tick's picture and each desk's frames, and of the first desk what it sent and lost. */
export function playShow(desks, random) {
  const parts = desks.map((desk) => perform(desk, random));
  const ticks = [];
  const onTick = () => ticks.push({ atMs: engine.state().nowMs, picture: engine.state().levels.join() });
  const engine = new Engine(wallOf(desks[0].habits.size), { startMs: -random() * 17, notify() {}, onTick });
  const waitUntil = (ms) => {
    while (engine.dueMs <= ms) engine.advance(engine.dueMs);
  };
  const events = parts.flatMap((part) => part.events).sort((a, b) => a.atMs - b.atMs);
  for (const { atMs, protocol, packet, address } of events) {
    waitUntil(atMs);
    engine.receive(protocol, packet, address, atMs);
  }
  waitUntil(events.at(-1).atMs + 150);
  return { ticks, frames: parts.map((part) => part.frames), sent: parts[0].sent, damaged: parts[0].damaged };
}
