// The floor for the bridge itself: its own sockets and batched reader, with each packet's slots copied, and nothing else.
import { Listener } from '../../dist/net/listener.js';
import { openReader } from '../../dist/net/open-reader.js';
import { sacnGroup } from '../../dist/protocols/sacn.js';

const ignore = () => undefined;
const slots = new Uint8Array(8192 * 512);
const copy = (packet) => slots.set(packet.subarray(126), ((packet[113] << 8) | packet[114]) * 512);
const groups = new Set(Array.from({ length: Number(process.argv[2]) }, (_, index) => sacnGroup(index + 1)));
const reader = await openReader({ afterBatch: ignore, overflow: ignore }, ignore);
const listener = new Listener(undefined, () => copy, ignore);
await listener.follow({ protocols: ['sacn'], groups, interfaces: [], isRecorded: false }, reader);
console.error('Listening');
setTimeout(() => process.exit(), 600_000);
