// A console in a process of its own. Every channel changes in every frame, and it stops by itself.
// With `stamp`, each module's first two channels hold the frame's number. It prints when each frame's last packet left.
// `batched` sends each frame to `host` in one call, and only then may `protocol` be artnet.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ARTNET_PORT, encodeArtDmx } from '../../dist/protocols/artnet.js';
import { encodeSacnData, encodeSacnSync, SACN_PORT, sacnGroup } from '../../dist/protocols/sacn.js';
import { seeded, shuffled as inRandomOrder } from '../../test/support/random.js';

const { universes, seconds, rate = 44, host, shuffled, sync, stamp, batched, protocol } = JSON.parse(process.argv[2]);
const SYNC_ADDRESS = 60_000;
const isArtNet = protocol === 'artnet';
const [SLOTS_AT, SEQUENCE_AT] = isArtNet ? [18, 12] : [126, 111];
const cid = new Uint8Array(16).fill(1);
const random = seeded(1);
const noise = Uint8Array.from({ length: 4096 }, () => random() * 256);
// Adding 85 moves every channel to another LUT entry.
const pictures = [0, 1, 2].map((step) => noise.map((value) => value + 85 * step));
const packets = Array.from({ length: universes }, (_, index) => ({
  group: sacnGroup(index + 1),
  from: index % 3584,
  bytes: isArtNet
    ? encodeArtDmx({ universe: index, slots: noise.subarray(0, 512) })
    : encodeSacnData({
        cid,
        name: 'Load',
        universe: index + 1,
        syncAddress: sync ? SYNC_ADDRESS : 0,
        slots: noise.subarray(0, 512),
      }),
}));

const socket = createSocket('udp4');
await once(socket.bind(), 'listening');
if (host) await once((socket.connect(SACN_PORT, host), socket), 'connect');
const send = (bytes, group, done) => (host ? socket.send(bytes, done) : socket.send(bytes, SACN_PORT, group, done));
const sendBatch =
  batched &&
  (await import('./send-batch.js')).batchSender(
    packets.map(({ bytes }) => bytes),
    host,
    isArtNet ? ARTNET_PORT : SACN_PORT,
  );
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;

let isStopped = false;
process.on('SIGTERM', () => (isStopped = true));
const sentMs = [];
for (let frame = 0, dueMs = nowMs(); frame < seconds * rate && !isStopped; frame++) {
  if (shuffled) packets.splice(0, packets.length, ...inRandomOrder(packets, random));
  for (const { bytes, from } of packets) {
    bytes.set(pictures[frame % 3].subarray(from, from + 512), SLOTS_AT);
    bytes[SEQUENCE_AT] = isArtNet ? 1 + (frame % 255) : frame;
    if (stamp) for (const at of [SLOTS_AT, SLOTS_AT + 192]) bytes.writeUInt16BE(frame & 0xffff, at);
  }
  const all = sync
    ? [
        ...packets,
        {
          bytes: encodeSacnSync({ cid, syncAddress: SYNC_ADDRESS, sequence: frame & 255 }),
          group: sacnGroup(SYNC_ADDRESS),
        },
      ]
    : packets;
  if (sendBatch) sendBatch();
  else for (let index = 0; index < all.length - 1; index++) send(all[index].bytes, all[index].group);
  sentMs.push(nowMs());
  if (!sendBatch) await new Promise((done) => send(all.at(-1).bytes, all.at(-1).group, done));
  // After a stall it carries on from now, as a console does, in place of catching up.
  dueMs = Math.max(dueMs + 1000 / rate, nowMs() + 2);
  await sleep(dueMs - nowMs());
}
socket.close();
console.log(JSON.stringify({ sentMs }));
