import { RecordReader } from '../../dist/index.js';

/** Reads levels records whose modules carry the load's stamp. Gives a list that gains each tick's arrival and frames. */
export function watchFrames(stream) {
  const ticks = [];
  const frameOf = new Map();
  const reader = new RecordReader({
    record({ kind, flags, address, count, payload }) {
      if (kind !== 1) return;
      for (let module = 0; module < count; module++)
        frameOf.set(address + module, (payload[module * 192] << 8) | payload[module * 192 + 1]);
      if (flags & 1)
        ticks.push({ atMs: Number(process.hrtime.bigint()) / 1e6, frames: [...new Set(frameOf.values())] });
    },
  });
  stream.on('data', (bytes) => reader.push(bytes));
  return ticks;
}

/** When each frame was first shown whole. */
export function firstShown(ticks) {
  return new Map(
    ticks
      .filter(({ frames }) => frames.length === 1)
      .map(({ atMs, frames }) => [frames[0], atMs])
      .reverse(),
  );
}
