import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { encode } from 'fast-png';
import jpegJs from 'jpeg-js';
import { GifWriter } from 'omggif';
import { Kind, readStream, render } from '../../src/index.js';
import { Decoder } from '../../src/content/playback/decoder.js';
import { FileOpener } from '../../src/content/playback/file-opener.js';
import { Player } from '../../src/content/playback/player.js';
import { scratch } from './files.js';
import { levelsIn } from './literal.js';
import { onTestFinished } from './side-by-side.js';

export const saved = (content, name = 'input') => scratch({ [name]: content })(name);

/** The stream that `render` makes of a file's content, with what it said. */
export async function renderOf(wall, content, options = {}) {
  const out = scratch()('out.ewd');
  const messages = [];
  await render(wall, saved(content), {
    outputs: [`${out}?format=levels`],
    notify: ({ message }) => messages.push(message),
    ...options,
  });
  return Object.assign(readFileSync(out), { messages });
}

/** `[tick, look]` each time that a board would show something new. A look is the distinct levels on the wall. */
export function changesIn(stream) {
  const modules = new Map();
  const looks = new Map();
  for (const record of readStream(stream).records.filter(({ kind }) => kind !== Kind.descriptor)) {
    for (let n = 0; n < record.count; n++) modules.set(record.address + n, levelsIn(record, n));
    looks.set(record.tick, [...new Set([...modules.values()].flat())].join('+'));
  }
  return [...looks].filter(([, look], at, all) => look !== all[at - 1]?.[1]);
}

/** Plays a file's content on a `stage` for a time. */
export function playOn(rig, content, { forMs, each = () => undefined, ...settings }) {
  startPlaying(rig, saved(content), settings);
  // The tick at `forMs` itself would show the start of what comes next.
  return rig.repeat(forMs - 5, 5, () => each(rig.now)).wait(4);
}

/** Gives a stage a player, whose decoder is on this thread and on the stage's clock. */
export function startPlaying(rig, path, settings = {}) {
  const decoder = new Decoder({ path, loops: false, ...settings }, new FileOpener());
  const read = (size, nowMs) => decoder.read(size, nowMs);
  onTestFinished(() => decoder.close());
  rig.file = Player.start({ path, ...settings }, rig.wall, read(rig.wall, 0), read, (notice) =>
    rig.notices.push(notice),
  );
  return rig;
}

/** Zstd with no compression: a raw block for each 1,000 bytes, under a window of 2^`windowBits`. */
export function storedZstd(bytes, windowBits = 17) {
  const parts = [Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, (windowBits - 10) << 3)];
  for (let at = 0; at < bytes.length; at += 1000) {
    const body = bytes.subarray(at, at + 1000);
    const header = Buffer.alloc(3);
    header.writeUIntLE(body.length * 8 + Number(at + 1000 >= bytes.length), 0, 3);
    parts.push(header, body);
  }
  return Buffer.concat(parts);
}

export const PACKERS = {
  zlib: [2, deflateSync],
  'stored zstd': [1, storedZstd],
};

/** An .fseq file, written from the format's description. `ranges` are `[first, count]` pairs. */
export function fseq(frames, { version = 2, stepMs = 50, packer, perBlock = 3, ranges = [], spareEntries = 2 } = {}) {
  const [type, pack] = packer ?? [0];
  const blocks = [];
  for (let first = 0; pack && first < frames.length; first += perBlock)
    blocks.push({ first, bytes: pack(Buffer.concat(frames.slice(first, first + perBlock))) });
  const entries = pack ? blocks.length + spareEntries : 0;
  const textAt = version === 1 ? 28 : 32 + entries * 8 + ranges.length * 6;
  const header = Buffer.alloc(textAt + 12);
  header.write('PSEQ');
  header.writeUInt16LE(header.length, 4);
  header.set([entries > 255 ? 1 : 0, version], 6);
  header.writeUInt16LE(textAt, 8);
  header.writeUInt32LE(frames[0].length, 10);
  header.writeUInt32LE(frames.length, 14);
  header[18] = stepMs;
  header.set(version === 1 ? [6, 0, 0, 2] : [type | ((entries >> 8) << 4), entries & 255, ranges.length], 20);
  for (const [index, { first, bytes }] of blocks.entries()) {
    header.writeUInt32LE(first, 32 + index * 8);
    header.writeUInt32LE(bytes.length, 36 + index * 8);
  }
  for (const [index, value] of ranges.flat().entries()) header.writeUIntLE(value, 32 + entries * 8 + index * 3, 3);
  header.write('\x09\0sptest', textAt, 'latin1');
  return Buffer.concat([header, ...(pack ? blocks.map(({ bytes }) => bytes) : frames)]);
}

/** Raw IPv4 packets of one UDP datagram, in fragments of `size` bytes. */
export function ipPackets(port, payload, { size = 65_000, id = 0, host = 2 } = {}) {
  const udp = Buffer.concat([Buffer.alloc(8), payload]);
  for (const [index, word] of [50_000, port, udp.length].entries()) udp.writeUInt16BE(word, index * 2);
  return Array.from({ length: Math.ceil(udp.length / size) }, (_, index) => {
    const body = udp.subarray(index * size, (index + 1) * size);
    const header = Buffer.of(0x45, 0, 0, 0, 0, 0, 0, 0, 64, 17, 0, 0, 10, 0, 0, host, 10, 0, 0, 1);
    header.writeUInt16BE(20 + body.length, 2);
    header.writeUInt16BE(id, 4);
    header.writeUInt16BE((index * size) / 8 + ((index + 1) * size < udp.length ? 0x2000 : 0), 6);
    return Buffer.concat([header, body]);
  });
}

/** A pcap file of `[milliseconds, raw IP packet]` pairs. */
export function rawPcap(packets) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const records = packets.flatMap(([ms, packet]) => {
    const us = Math.round(ms * 1000) + 1.7e15;
    return [words(Math.floor(us / 1e6), us % 1e6, packet.length, packet.length), packet];
  });
  return Buffer.concat([words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 101), ...records]);
}

/** A GIF whose frames are `{ pixels, ...omggif's options }`, with pixels as places in `palette`. */
export function gif(width, height, palette, frames) {
  const bytes = Buffer.alloc(1024 + frames.length * (width * height * 2 + 64));
  const writer = new GifWriter(bytes, width, height, { palette, loop: 0 });
  for (const { x = 0, y = 0, w = width, h = height, pixels, ...options } of frames)
    writer.addFrame(x, y, w, h, typeof pixels === 'number' ? Array(w * h).fill(pixels) : pixels, options);
  return bytes.subarray(0, writer.end());
}

/** A JPEG of `pixel(x, y)`, with an EXIF orientation if one is given. */
export function jpeg(width, height, pixel, orientation?, order = 'MM') {
  const data = Buffer.alloc(width * height * 4);
  for (let at = 0; at < width * height; at++) data.set(pixel(at % width, Math.floor(at / width)), at * 4);
  const plain = jpegJs.encode({ width, height, data }, 100).data;
  if (orientation === undefined) return plain;
  const tiff = {
    MM: `4d4d002a00000008 0001 0112 0003 00000001 000${orientation}0000 00000000`,
    II: `49492a0008000000 0100 1201 0300 01000000 0${orientation}000000 00000000`,
  }[order];
  const segment = Buffer.from(`ffe10022 457869660000 ${tiff}`.replaceAll(' ', ''), 'hex');
  return Buffer.concat([plain.subarray(0, 2), segment, plain.subarray(2)]);
}

export function png(width, height, pixel) {
  const channels = pixel(0, 0).length;
  const pixels = Array.from({ length: width * height }, (_, at) => pixel(at % width, Math.floor(at / width)));
  return Buffer.from(encode({ width, height, channels, data: Uint8Array.from(pixels.flat()) }));
}
