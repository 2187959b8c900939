// A console in a process of its own. Every channel changes in every frame, and it stops by itself.
// With `stamp`, each module's first two channels hold the frame's number. It prints when each frame's last packet left.
// `batched` sends each frame to `host` in one call, and only then may `protocol` be artnet, or `rig` be one of RIGS in rigs.js.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ARTNET_PORT, encodeArtDmx } from '../../dist/protocols/artnet.js';
import {
  encodeSacnData,
  encodeSacnSync,
  PRIORITY_START_CODE,
  SACN_PORT,
  sacnGroup,
} from '../../dist/protocols/sacn.js';
import { seeded, shuffled as inRandomOrder } from '../../test/support/random.js';

const {
  universes,
  seconds,
  rate = 44,
  host,
  shuffled,
  sync,
  stamp,
  batched,
  protocol,
  rig,
} = JSON.parse(process.argv[2]);
const SYNC_ADDRESS = 60_000;
const [FIRST_OTHER_UNIVERSE, OTHER_UNIVERSES] = [5000, 32];
const isArtNet = protocol === 'artnet';
const [SLOTS_AT, SEQUENCE_AT] = isArtNet ? [18, 12] : [126, 111];
const { batchSender, vectorOf } = batched ? await import('./send-batch.js') : {};
const cidOf = (number) =>
  new Uint8Array(16)
    .fill(1)
    .fill(number >> 8, 14)
    .fill(number, 15);
const random = seeded(1);
const noise = Uint8Array.from({ length: 4096 }, () => random() * 256);
// Adding 85 moves every channel to another LUT entry.
const pictures = [0, 1, 2].map((step) => noise.map((value) => value + 85 * step));

function packetOf(index, fields) {
  const slots = noise.subarray(0, 512);
  const desk = { cid: cidOf(rig === 'shuffled' ? index : 0), name: 'Load', syncAddress: sync ? SYNC_ADDRESS : 0 };
  const bytes = isArtNet
    ? encodeArtDmx({ universe: index, slots })
    : encodeSacnData({ ...desk, universe: index + 1, slots, ...fields });
  const from = index % 3584;
  const looks = pictures.map((picture) => picture.subarray(from, from + 512));
  return { group: sacnGroup(index + 1), bytes, looks, vector: vectorOf?.(bytes), sent: 0 };
}

const packetsOf = (count, fields, first = 0) =>
  Array.from({ length: count }, (_, index) => packetOf(first + index, fields));
const levels = packetsOf(universes);
const others = packetsOf(rig === 'shared' ? OTHER_UNIVERSES : 0, {}, FIRST_OTHER_UNIVERSE);
const backup = packetsOf(rig === 'backup' ? universes : 0, { cid: cidOf(2), priority: 50 });
const priorities = packetsOf(rig === 'priorities' ? universes : 0, {
  startCode: PRIORITY_START_CODE,
  slots: new Uint8Array(512).fill(100),
});

/** A universe's levels and priorities share one counter. */
const nextSequence = (packet) => (isArtNet ? 1 + (packet.sent++ % 255) : packet.sent++);

/** The main desk's packets for a frame. Each universe's priorities come in the first, and then once a second. */
function frameOf(frame) {
  const due = priorities.filter((packet, index) => {
    const isDue = frame === 0 || index % rate === frame % rate;
    if (isDue) packet.bytes[SEQUENCE_AT] = nextSequence(levels[index]);
    return isDue;
  });
  for (const packet of [...levels, ...others, ...backup]) {
    const { bytes, looks } = packet;
    bytes.set(looks[frame % 3], SLOTS_AT);
    bytes[SEQUENCE_AT] = nextSequence(packet);
    if (stamp) for (const at of [SLOTS_AT, SLOTS_AT + 192]) bytes.writeUInt16BE(frame & 0xffff, at);
  }
  const packets = [...due, ...(shuffled || rig === 'shuffled' ? inRandomOrder(levels, random) : levels), ...others];
  if (!sync) return packets;
  const bytes = encodeSacnSync({ cid: cidOf(0), syncAddress: SYNC_ADDRESS, sequence: frame & 255 });
  return [...packets, { bytes, group: sacnGroup(SYNC_ADDRESS), vector: vectorOf?.(bytes) }];
}

const socket = createSocket('udp4');
await once(socket.bind(), 'listening');
if (host) await once((socket.connect(SACN_PORT, host), socket), 'connect');
const send = ({ bytes, group }, done) => (host ? socket.send(bytes, done) : socket.send(bytes, SACN_PORT, group, done));
const [sendMain, sendBackup] = ['127.0.0.9', '127.0.0.10'].map((from) =>
  batchSender?.(from, host, isArtNet ? ARTNET_PORT : SACN_PORT),
);
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;

let isStopped = false;
process.on('SIGTERM', () => (isStopped = true));
const sentMs = [];
let sent = 0;
for (let frame = 0, dueMs = nowMs(); frame < seconds * rate && !isStopped; frame++) {
  const packets = frameOf(frame);
  if (batched) sendMain(packets);
  else for (let index = 0; index < packets.length - 1; index++) send(packets[index]);
  sentMs.push(nowMs());
  if (batched) sendBackup(backup);
  else await new Promise((done) => send(packets.at(-1), done));
  sent += packets.length + backup.length;
  // After a stall it carries on from now, as a console does, in place of catching up.
  dueMs = Math.max(dueMs + 1000 / rate, nowMs() + 2);
  await sleep(dueMs - nowMs());
}
socket.close();
console.log(JSON.stringify({ sentMs, sent }));
