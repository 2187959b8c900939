import { InputError } from '../../common/errors.js';
import type { Picture } from '../../common/picture.js';
import type { Steps } from '../../common/steps.js';
import type { FileKind } from '../../files/kind.js';
import { VideoReader, type VideoRequest } from '../../files/video/reader.js';
import type { Items, Playable } from './playable.js';

/** A video of up to this size at the wall's size is decoded once, however often it goes round. */
const KEPT_BYTES = 8_000_000;
/** The next pass's ffmpeg starts this long before the end, so that a loop has no gap. */
const START_AHEAD_MS = 3000;
/** A picture that does not change is still given this often, so that reading stays only a little ahead. */
const REPEAT_MS = 100;

export type NamedKind = FileKind & { readonly path: string };

interface VideoFrame {
  readonly picture: Picture;
  readonly atMs: number;
}

/** Undefined at the end. Throws an InputError if ffmpeg has failed, or has found no picture at all. */
export function* takeFrame(file: NamedKind, reader: VideoReader, isFirst: boolean): Steps<Picture | undefined> {
  let picture: Picture | undefined;
  while (!(picture = reader.take()) && !reader.end) yield reader.news();
  const cause = picture ? undefined : (reader.end!.cause ?? (isFirst ? 'it has no picture' : undefined));
  if (cause !== undefined)
    throw new InputError(
      [`${file.path}: it is ${file.name!}, which ffmpeg cannot read: ${cause.replace(/\.$/, '')}.`, file.cure ?? []]
        .flat()
        .join(' '),
    );
  return picture;
}

/** `request` must give `rate` frames a second. */
export function videoFile(file: NamedKind, request: VideoRequest, rate: number, loops: boolean): Playable {
  let reader: VideoReader | undefined;
  let nextReader: VideoReader | undefined;
  let whole: { readonly frames: readonly VideoFrame[]; readonly lengthMs: number } | undefined;

  function* decode(current: VideoReader): Items {
    let frames: VideoFrame[] | undefined = loops ? [] : undefined;
    let last: VideoFrame | undefined;
    for (let count = 0; ; count++) {
      const atMs = (count * 1000) / rate;
      const picture = yield* takeFrame(file, current, count === 0) as Generator<Promise<void>, Picture | undefined>;
      if (!picture) {
        whole = frames && { frames, lengthMs: atMs };
        return atMs;
      }
      if (loops && !frames && (current.end || atMs > current.durationMs - START_AHEAD_MS))
        nextReader ??= new VideoReader(request);
      if (picture === last?.picture && atMs - last.atMs < REPEAT_MS) continue;
      last = { picture, atMs };
      if (frames && frames.push(last) * picture.rgb.length > KEPT_BYTES) frames = undefined;
      yield last;
    }
  }

  return {
    kind: 'video',
    *items() {
      reader?.close();
      if (whole) {
        yield* whole.frames;
        return whole.lengthMs;
      }
      [reader, nextReader] = [nextReader ?? new VideoReader(request), undefined];
      return yield* decode(reader);
    },
    close() {
      for (const each of [reader, nextReader]) each?.close();
    },
  };
}
