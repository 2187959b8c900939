// What runs on the thread that decodes `--play`'s file.
import { parentPort } from 'node:worker_threads';
import type { Size } from '../common/picture-fit.js';
import { Decoder, type Chunk, type PlaySettings } from '../content/playback/decoder.js';
import { Calls } from '../threads/calls.js';

class DecoderCalls {
  #decoder: Decoder | undefined;

  /** Each call has the settings, so that a thread that has died and started again needs nothing more. */
  read(settings: PlaySettings, size: Size, nowMs: number): Chunk {
    return (this.#decoder ??= new Decoder(settings)).read(size, nowMs);
  }
}

export type { DecoderCalls };

new Calls(parentPort!, new DecoderCalls());
