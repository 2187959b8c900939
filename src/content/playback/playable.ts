import { openFile, type OpenFile } from '../../files/open.js';
import { readCapture } from '../../protocols/capture/read.js';
import { USUAL_GAP_MS, type CapturedPacket } from '../../protocols/capture/timeline.js';
import { CLIP_KINDS, openClip, type Clip, type ClipFrame, type ClipOptions } from './clip.js';

/** A clip's frame or a recording's packet, and when it is due. */
export type TimedItem = CapturedPacket | (ClipFrame & { readonly atMs: number });

/** A file that `--play` and `render` take. */
export interface Playable {
  readonly kind: Clip['kind'] | 'recording';
  /** From the start, each time it is called. It returns when the next pass would be due. */
  items(): Generator<TimedItem, number>;
  close(): void;
}

function recording(path: string, opened: OpenFile, warn: (message: string) => void): Playable {
  let { queue } = opened;
  let isFresh = true;
  return {
    kind: 'recording',
    *items() {
      if (!isFresh) queue = openFile(path).queue;
      const packets = readCapture(path, queue.pieces(), isFresh ? warn : () => undefined);
      isFresh = false;
      let lastMs = 0;
      try {
        for (const packet of packets) {
          lastMs = packet.atMs;
          yield packet;
        }
      } finally {
        queue.close();
      }
      return lastMs + USUAL_GAP_MS;
    },
    close: () => queue.close(),
  };
}

/** A capture, a sequence or a picture, known by its content. `event` names the notices of a damaged capture. */
export function openPlayable(path: string, options: ClipOptions, event: string): Playable {
  const file = openFile(path);
  if (file.kind.id === 'capture')
    return recording(path, file, (message) => options.notify({ level: 'warning', event, message }));
  const clip = openClip(path, options, `a pcap or pcapng capture, ${CLIP_KINDS}`, file);
  return {
    kind: clip.kind,
    *items() {
      let atMs = 0;
      for (const { frame, durationMs } of clip.frames()) {
        yield { ...frame, atMs };
        atMs += durationMs;
      }
      return atMs;
    },
    close: () => clip.close(),
  };
}
