// What the cases of clips share: their files, a small desk, and a board that notes what it is sent.
import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { join } from 'node:path';
import { RecordReader } from '../../dist/index.js';
import { encodeSacnData, SACN_PORT } from '../../dist/protocols/sacn.js';
import { folder, saveJson } from './processes.js';

export const FRAME_BITS = 8;

/** A panel whose LUTs change nothing, so that a level is a clip's own byte. */
export const plainPanel = () =>
  saveJson('plain.json', { scheme: 'pwm', size: '8x8', rate: 240, volts: { drive: 26, limit: 28 } });

export function ffmpeg(name, ...args) {
  execFileSync('ffmpeg', ['-v', 'error', '-y', ...args, join(folder, name)]);
  return join(folder, name);
}

export const still = (name, source) => ffmpeg(name, '-f', 'lavfi', '-i', source, '-frames:v', '1');

/** 1080p30 H.264 of a moving chart. Its top quarter holds the frame's number in eight bars, the lowest bit at the left. */
export function numberedVideo(name, frames) {
  const bars = Array.from(
    { length: FRAME_BITS },
    (_, bit) => `drawbox=${bit * 240}:0:240:270:white:fill:enable='mod(floor(n/${2 ** bit}),2)'`,
  );
  const source = ['testsrc2=1920x1080:r=30', 'drawbox=0:0:1920:270:black:fill', ...bars].join();
  const h264 = ['-c:v', 'libx264', '-preset', 'superfast', '-pix_fmt', 'yuv420p'];
  return ffmpeg(name, '-f', 'lavfi', '-i', source, '-frames:v', String(frames), ...h264);
}

/** Calls `onPicture` at the end of each tick's records, with a map from address to that module's first three levels. */
export function watchPictures(stream, onPicture) {
  const corners = new Map();
  const reader = new RecordReader({
    record({ kind, flags, address, count, payload }) {
      if (kind !== 1) return;
      for (let at = 0; at < count; at++) corners.set(address + at, [...payload.subarray(at * 192, at * 192 + 3)]);
      if (flags & 1) onPicture(corners);
    },
  });
  stream.on('data', (bytes) => reader.push(bytes));
}

/** A desk that sends `universes` at 44 frames a second, after calling `beforeFrame`. Each is 512 bytes to write in. */
export function startDesk(universes, beforeFrame = () => undefined) {
  const socket = createSocket('udp4');
  const cid = new Uint8Array(16).fill(2);
  let sequence = 0;
  const timer = setInterval(() => {
    beforeFrame();
    sequence = (sequence + 1) & 255;
    for (const [index, slots] of universes.entries())
      socket.send(encodeSacnData({ cid, name: 'Desk', universe: index + 1, sequence, slots }), SACN_PORT, '127.0.0.1');
  }, 1000 / 44);
  return { stop: () => (clearInterval(timer), socket.close()) };
}
