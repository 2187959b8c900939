import { causeOf, InputError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { ByteQueue } from '../byte-queue.js';
import { unzlib, unzstd } from '../inflate.js';
import type { OpenFile } from '../open.js';
import { readSequenceHeader, type SequenceHeader } from './header.js';

export interface FseqFile extends SequenceHeader {
  /** Each is read as it is taken, so damage further on is an InputError then. */
  readonly frames: Iterable<Buffer>;
}

function refusal(name: string, error: unknown): InputError {
  if (error instanceof InputError && error.message.startsWith(`${name}: `)) return error;
  const damage = error instanceof InputError ? '' : 'the sequence is damaged or cut off: ';
  return new InputError(`${name}: ${damage}${causeOf(error)}`, { cause: error });
}

function* framesOf(name: string, queue: ByteQueue, header: SequenceHeader): Generator<Buffer, void> {
  const { packing, blocks, frameBytes } = header;
  const unpack = { raw: (_: ByteQueue, length: number) => queue.pieces(length), zlib: unzlib, zstd: unzstd }[packing];
  let done = 0;
  try {
    for (const { frameCount, storedBytes } of blocks) {
      const block = new ByteQueue(unpack(queue, storedBytes));
      for (const end = done + frameCount; done < end; done++) {
        const frame = block.take(frameBytes);
        if (!frame) throw new Error('the next frame is missing');
        yield frame;
      }
      if (block.peek(1).length > 0) throw new Error('a block holds more frames than its index says');
    }
  } catch (error) {
    const place = `after ${done.toLocaleString('en')} of ${counted(header.frameCount, 'frame')}`;
    throw refusal(name, error instanceof InputError ? error : new Error(`${place}, ${causeOf(error)}`));
  }
}

/** An .fseq file of version 1 or 2, as xLights, Vixen and FPP write them. */
export function readSequence(name: string, { queue, size = Infinity }: OpenFile): FseqFile {
  try {
    const header = readSequenceHeader(queue);
    const needed = header.blocks.reduce((sum, { storedBytes }) => sum + storedBytes, queue.position);
    if (needed > size)
      throw new Error(`it has ${counted(size, 'byte')}, and its header promises ${counted(needed, 'byte')}`);
    return { ...header, frames: framesOf(name, queue, header) };
  } catch (error) {
    throw refusal(name, error);
  }
}
