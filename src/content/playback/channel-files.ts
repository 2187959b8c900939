// Sequences and recordings. They are read a little at a time, so each later pass opens the file again.
import { unusableFile } from '../../files/kind.js';
import { openFile, type OpenFile } from '../../files/open.js';
import { readSequence } from '../../files/sequence/read.js';
import { readCapture } from '../../protocols/capture/read.js';
import { USUAL_GAP_MS } from '../../protocols/capture/timeline.js';
import type { Playable } from './playable.js';

export function sequenceFile(path: string, opened: OpenFile): Playable {
  let file = opened;
  let sequence = readSequence(path, file);
  let isFresh = true;
  return {
    kind: 'sequence',
    *items() {
      if (!isFresh) {
        file.queue.close();
        file = openFile(path);
        if (file.kind.id !== 'fseq') throw unusableFile(path, file.kind, 'an .fseq sequence');
        sequence = readSequence(path, file);
      }
      isFresh = false;
      let atMs = 0;
      for (const stored of sequence.frames) {
        // The copy leaves behind the block that the frame lies in, which would otherwise be posted to a thread with it.
        yield { channels: new Uint8Array(stored), ranges: sequence.ranges, atMs };
        atMs += sequence.stepMs;
      }
      return atMs;
    },
    close: () => file.queue.close(),
  };
}

export function recordingFile(path: string, opened: OpenFile, warn: (message: string) => void): Playable {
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
