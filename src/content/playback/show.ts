import { basename } from 'node:path';
import { openFile, type OpenFile } from '../../files/open.js';
import type { Wall } from '../../model/wall.js';
import { readCapture } from '../../protocols/capture/read.js';
import { USUAL_GAP_MS, type CapturedPacket } from '../../protocols/capture/timeline.js';
import type { Clip } from './clip.js';
import { ddpFrame } from './ddp-frame.js';
import { CLIP_KINDS, openClip, type ClipOptions } from './open.js';

/** Packets that are due together. */
export interface Cue {
  readonly atMs: number;
  packets(wall: Wall): readonly Omit<CapturedPacket, 'atMs'>[];
}

/** A file as the packets of a desk, so that it is framed, merged and given way to as any desk is. */
export interface Show {
  readonly kind: 'capture' | 'still' | 'moving';
  /** From the start, each time it is called. It returns when the next pass would be due. A still never ends. */
  cues(): Generator<Cue, number>;
  close(): void;
}

/** A frame that stays up is sent again this often, so that it is not taken for lost. */
const KEEP_ALIVE_MS = 250;

function captureShow(path: string, opened: OpenFile, warn: (message: string) => void): Show {
  let { queue } = opened;
  let isFresh = true;
  return {
    kind: 'capture',
    *cues() {
      if (!isFresh) queue = openFile(path).queue;
      const packets = readCapture(path, queue.pieces(), isFresh ? warn : () => undefined);
      isFresh = false;
      let lastMs = 0;
      try {
        for (const packet of packets) yield { atMs: (lastMs = packet.atMs), packets: () => [packet] };
      } finally {
        queue.close();
      }
      return lastMs + USUAL_GAP_MS;
    },
    close: () => queue.close(),
  };
}

function clipShow(path: string, clip: Clip): Show {
  const address = basename(path);
  return {
    kind: clip.isStill ? 'still' : 'moving',
    *cues() {
      let startMs = 0;
      for (const frame of clip.frames()) {
        const packets: Cue['packets'] = (wall) =>
          ddpFrame(wall, frame.slots(wall)).map((payload) => ({ protocol: 'ddp', address, payload }));
        // The last repeat keeps clear of the next frame, which would otherwise have to wait a tick.
        const lastRepeatMs = Math.max(0, frame.durationMs - KEEP_ALIVE_MS);
        for (let ms = 0; ms <= lastRepeatMs; ms += KEEP_ALIVE_MS) yield { atMs: startMs + ms, packets };
        startMs += frame.durationMs;
      }
      return startMs;
    },
    close: () => clip.close(),
  };
}

/** A capture, a sequence or a picture, known by its content. `event` names the notices of a damaged capture. */
export function openShow(path: string, options: ClipOptions, event: string): Show {
  const file = openFile(path);
  if (file.kind.id === 'capture')
    return captureShow(path, file, (message) => options.notify({ level: 'warning', event, message }));
  return clipShow(path, openClip(path, options, `a pcap or pcapng capture, ${CLIP_KINDS}`, file));
}
