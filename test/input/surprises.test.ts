// Steady desks meet surprises, and the boards must be sent what the release cd9f0fe sent them.
// With EWD_RELEASE set to a built clone of that release, its digests are written afresh.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { encodeArtDmx, encodeArtSync } from '../../src/protocols/artnet.js';
import { encodeSacnData, encodeSacnSync } from '../../src/protocols/sacn.js';
import { cid, RED, seeded, solid, stage } from '../support/stage.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';

const [SEED, SHOWS] = [14, 150];
const DIGESTS = new URL('../data/surprises-cd9f0fe.json', import.meta.url);
const [FORCE_SYNC, TERMINATED, PREVIEW] = [0x20, 0x40, 0x80];

function wallOf(size, keys = {}) {
  const modules = Array.from({ length: size }, (_, n) => ({ address: n, x: 2 * n, y: 0, universe: n + 1 }));
  return makeWall({ panel: { ...PLAIN_PANEL, size: { width: 2, height: 1 } }, modules, ...keys });
}

/** What may happen to one packet of a desk. Some change the desk for good. */
const SURPRISES = {
  'is lost': (packet) => (packet.copies = 0),
  'comes twice': (packet) => (packet.copies = 2),
  'is late': (packet, desk, random) => (desk.nowMs += random() * 150),
  'is late, with no tick between': (packet, desk) => (desk.ticksFromMs = (desk.nowMs += 300) + 1),
  'is short': (packet) => (packet.slots = packet.slots.slice(0, 4)),
  'keeps its number': (packet, desk) => desk.counts[packet.universe]--,
  'jumps ahead': (packet, desk) => (desk.counts[packet.universe] += 7),
  'is a preview': (packet) => (packet.options = PREVIEW),
  terminates: (packet) => (packet.options = TERMINATED),
  'gives up a channel': (packet) => Object.assign(packet, { startCode: 0xdd, slots: packet.slots.with(0, 0) }),
  'is cut off': (packet) => (packet.cut = 1),
  'states too great a length from now on': (packet, desk) => (desk.overstates = true),
  'has a new rate': (packet, desk) => (desk.restMs = desk.restMs ? 0 : 15),
  'has a sync for another address': (packet, desk) => (desk.straySync = true),
  'follows a new patch': (packet, desk, random, send, act) =>
    act((engine) => engine.reload(wallOf(desk.size, { patch: { artnet: 1, sacn: 2 } }))),
  'is for another universe': (packet) => (packet.wire = 77),
  'comes from another address': (packet) => (packet.address = '10.0.0.3'),
  'has a new priority': (packet, desk) => desk.priority++,
  'turns sync on or off': (packet, desk) => (desk.syncs = !desk.syncs),
  'loses its sync': (packet, desk) => (desk.dropsSync = true),
  'follows a time-out': (packet, desk) => (desk.nowMs += 11_000),
  'follows a rival': (packet, desk, random, send) =>
    send('sacn', encodeSacnData({ cid: cid(99), name: 'Rival', universe: 1, slots: [200, 0, 200] })),
  'follows a reload': (packet, desk, random, send, act) =>
    act((engine) => engine.reload(wallOf(desk.size, { fps: 50, patch: { colourOrder: 'grb' } }))),
  'follows a reset': (packet, desk, random, send, act) => act((engine) => engine.receiver.resetCounters()),
};

/** Times, and what is done to the engine at each. */
function showOf(random) {
  const oneOf = (items) => items[Math.floor(random() * items.length)];
  const [size, wire, periodMs] = [oneOf([2, 3, 6]), oneOf(['artnet', 'sacn', 'cids']), oneOf([10, 22.7, 40])];
  const [gapMs, length, isCounting] = [oneOf([0.01, 0.5, periodMs / size]), oneOf([6, 6, 512]), random() < 0.8];
  const order = oneOf([(up) => up, (up) => (size > 2 ? up.toReversed() : up)])([...Array(size).keys()]);
  const desk = { size, nowMs: 0, priority: 100, syncs: random() < 0.4, counts: Array(size + 1).fill(0) };
  const steps = [];
  const act = (does) => steps.push({ atMs: desk.nowMs, does, isHeldUp: desk.nowMs < desk.ticksFromMs });
  const send = (protocol, bytes, address = '10.0.0.2') =>
    act((engine, atMs) => (engine.receive ? engine : engine.receiver).receive(protocol, bytes, address, atMs));
  const protocol = wire === 'artnet' ? wire : 'sacn';
  const cidOf = (universe) => cid(wire === 'cids' ? universe : 0);
  for (let frame = 0; frame < 400; frame++) {
    for (const universe of order) {
      const slots = Uint8Array.from({ length }, (_, at) => (at < 6 ? 1 + random() * 255 : 0));
      const packet = { universe, wire: universe, slots, copies: 1, options: FORCE_SYNC };
      if (random() < 0.015 / size) oneOf(Object.values(SURPRISES))(packet, desk, random, send, act);
      const count = ++desk.counts[universe];
      const { priority, syncs } = desk;
      const fields = {
        cid: cidOf(universe),
        name: 'Desk',
        priority,
        syncAddress: syncs ? 900 : 0,
        sequence: count & 255,
      };
      const bytes =
        wire === 'artnet'
          ? encodeArtDmx({ universe: packet.wire, slots: packet.slots, sequence: isCounting ? (count % 255) + 1 : 0 })
          : encodeSacnData({ ...fields, ...packet, universe: packet.wire + 1 });
      if (desk.overstates && wire === 'artnet') bytes[17] += 2;
      const sent = bytes.subarray(0, bytes.length - (packet.cut ?? 0));
      for (let copy = 0; copy < packet.copies; copy++) send(protocol, sent, packet.address);
      desk.nowMs += universe === order.at(-1) ? 0.01 : gapMs;
    }
    const sync = { cid: cidOf(0), syncAddress: desk.straySync ? 901 : 900, sequence: ++desk.counts[size] & 255 };
    if (desk.syncs && !desk.dropsSync) send(protocol, wire === 'artnet' ? encodeArtSync() : encodeSacnSync(sync));
    desk.dropsSync = desk.straySync = false;
    desk.nowMs += periodMs + (desk.restMs ?? 0) - gapMs * (size - 1);
  }
  desk.nowMs += 11_000;
  act(() => undefined);
  return { wall: wallOf(size, { input: { onLoss: 'blank' } }), steps };
}

/** A digest of what the boards are sent in each tick, and one of what the operator is told. */
function play(index, Played) {
  const { wall, steps } = showOf(seeded(Math.imul(SEED * 7919 + index, 0x9e3779b1)));
  const [ticks, notices] = [createHash('sha1'), createHash('sha1')];
  const onTick = () => ticks.update(`${engine.state().tick} ${engine.state().levels}\n`);
  const engine = new Played(wall, { startMs: 0, notify: ({ event }) => notices.update(event), onTick });
  for (const { atMs, does, isHeldUp } of steps) {
    while (!isHeldUp && engine.dueMs <= atMs) engine.advance(engine.dueMs);
    does(engine, atMs);
  }
  return [ticks, notices].map((hash) => hash.digest('hex').slice(0, 8)).join(' ');
}

const playAll = (Played) => Array.from({ length: SHOWS }, (_, index) => `${index}: ${play(index, Played)}`);

test(`${SHOWS} steady desks, with surprises, give the ticks and notices that the release gave`, async () => {
  if (process.env.EWD_RELEASE) {
    const release = await import(`${process.env.EWD_RELEASE}/dist/pipeline/engine/engine.js`);
    writeFileSync(DIGESTS, `${JSON.stringify(playAll(release.Engine), null, 2)}\n`);
  }
  expect(playAll(Engine)).toEqual(JSON.parse(readFileSync(DIGESTS, 'utf8')));
}, 300_000);

test('a steady desk that is renamed is shown by its new name', () => {
  const rig = stage();
  rig.repeat(1500, 25, () => rig.sacnWall(RED));
  rig.repeat(100, 25, () => rig.sacnWall(RED, { name: 'Before' }));
  rig.repeat(1200, 25, () => rig.sacnWall(RED, { name: 'After' }));
  expect(rig.engine.receiver.sourceStatuses(rig.now)[0].name).toBe('After');
});

test("a steady desk's sync address is listened for as long as it is named", () => {
  const rig = stage();
  rig.repeat(70_000, 100, () => rig.sacnWall(RED, { syncAddress: 900 }).sacnSync(900));
  expect(rig.engine.receiver.syncAddresses(rig.now)).toEqual([900]);
});

test('the status follows how much of a universe a steady desk uses', () => {
  const rig = stage();
  rig.repeat(1500, 25, () => rig.sacn(1, solid([0])).sacn(2, solid([0])));
  rig.repeat(300, 25, () => rig.sacn(1, solid([0]).fill(9, 0, 30)).sacn(2, solid([0])));
  expect(rig.engine.receiver.universeStatuses(rig.now).map(({ used }) => used)).toEqual([30, 0]);
});
