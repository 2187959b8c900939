import { InputError } from '../../common/errors.js';
import { getOrAdd } from '../../common/maps.js';
import { checkFitting, type Size } from '../../common/picture-fit.js';
import { runSteps, type NowOrLater, type Steps } from '../../common/steps.js';
import { PackingError } from '../../files/inflate.js';
import { PLAYABLE_KINDS, unusableFile } from '../../files/kind.js';
import { openFile, stampOf, type OpenFile } from '../../files/open.js';
import type { PictureFrame } from '../../files/pictures/decoded.js';
import { decodePicture, MAX_PICTURE_BYTES, openPicture, type FittedPicture } from '../../files/pictures/read.js';
import { readInputFile } from '../../files/read.js';
import { fileInput } from '../../files/video/arguments.js';
import { findFfmpeg, needsFfmpeg } from '../../files/video/ffmpeg.js';
import { VideoReader, type VideoRequest } from '../../files/video/reader.js';
import { recordingFile, sequenceFile } from './channel-files.js';
import { PictureCache } from './picture-cache.js';
import { isSameSize, type OpenOptions, type Playable } from './playable.js';
import { takeFrame, videoFile, type NamedKind } from './video-file.js';

export type DecodePicture = (...args: Parameters<typeof decodePicture>) => NowOrLater<FittedPicture>;

const FITTED = {
  stretch: 'it is stretched to fit',
  contain: 'it is scaled to fit inside the wall',
  cover: 'it is scaled to cover the wall',
};
/** An animation that is larger than this at the wall's size is decoded as it plays. */
const WHOLE_ANIMATION_BYTES = 8_000_000;
const MAX_VIDEO_RATE = 60;

interface Pictures {
  readonly frameCount: number;
  readonly original?: Size;
  readonly warning?: string;
  frames(): Iterable<PictureFrame>;
}

const held = (picture: FittedPicture): Pictures => ({
  ...picture,
  frameCount: picture.frames.length,
  frames: () => picture.frames,
});

function pictureFile(path: string, pictures: Pictures, options: OpenOptions): Playable {
  const { target, notify, fit = 'stretch', leastFrameMs = 0 } = options;
  const { frameCount, original = target, warning } = pictures;
  if (warning !== undefined) notify({ level: 'warning', event: 'picture-partial', message: warning });
  if (!isSameSize(original, target)) {
    const message = `${path} is ${original.width}x${original.height} and the wall is ${target.width}x${target.height}, so ${FITTED[fit]}.`;
    notify({ level: 'warning', event: 'picture-resized', message });
  }
  return {
    kind: frameCount === 1 ? 'still' : 'animation',
    *items() {
      let atMs = 0;
      for (const { picture, durationMs } of pictures.frames()) {
        yield { picture, atMs };
        atMs += frameCount === 1 ? Infinity : Math.max(durationMs, leastFrameMs);
      }
      return atMs;
    },
    close: () => undefined,
  };
}

function* firstPicture(file: NamedKind, request: VideoRequest): Steps<FittedPicture> {
  const reader = new VideoReader(request);
  try {
    const picture = (yield* takeFrame(file, reader, true))!;
    return { frames: [{ picture, durationMs: 0 }], durationMs: 0, original: request.size };
  } finally {
    reader.close();
  }
}

/** Opens any file that can be played, known by its content, and remembers what it has decoded. */
export class FileOpener {
  readonly #decodePicture: DecodePicture;
  readonly #pictures = new PictureCache();
  readonly #colours = new Map<string, VideoRequest['colours']>();

  /** `decode` may do its work on another thread, since a photograph takes seconds. */
  constructor(decode: DecodePicture = decodePicture) {
    this.#decodePicture = decode;
  }

  /** Throws an InputError that names the cause. */
  *open(path: string, options: OpenOptions): Steps<Playable> {
    const { target, notify, damageEvent: event = 'playback-damaged' } = options;
    const key = JSON.stringify([path, target.width, target.height, checkFitting(options)]);
    const stamp = stampOf(path);
    const kept = yield* this.#pictures.find(key, stamp);
    if (kept) return pictureFile(path, held(kept), options);
    const file = openFile(path);
    const { id, ffmpeg } = file.kind;
    try {
      if (id === 'capture') return recordingFile(path, file, (message) => notify({ level: 'warning', event, message }));
      if (id === 'fseq') return sequenceFile(path, file);
      const size = { width: target.width, height: target.height };
      const fitting = { fit: options.fit, background: options.background };
      if (ffmpeg) {
        const rate = ffmpeg.isStill ? undefined : Math.min(target.fps, MAX_VIDEO_RATE);
        const request = { ...this.#forFfmpeg(path, file, rate), size, ...fitting };
        const named = { ...file.kind, path };
        if (rate !== undefined) return videoFile(named, request, rate, options.loops ?? false);
        const still = yield* this.#pictures.add(key, stamp, () => runSteps(firstPicture(named, request)));
        return pictureFile(path, held(still), options);
      }
      if (id !== 'png' && id !== 'jpeg' && id !== 'gif') throw unusableFile(path, file.kind, PLAYABLE_KINDS);
      const bytes = readInputFile(path, MAX_PICTURE_BYTES, file.queue.pieces());
      const gif = id === 'gif' ? openPicture(path, bytes, size, fitting) : undefined;
      if (gif && gif.frameCount > Math.max(1, WHOLE_ANIMATION_BYTES / (size.width * size.height * 3)))
        return pictureFile(path, gif, options);
      const picture = yield* this.#pictures.add(key, stamp, () => this.#decodePicture(path, bytes, size, fitting));
      return pictureFile(path, held(picture), options);
    } catch (error) {
      file.queue.close();
      throw error instanceof PackingError ? new InputError(`${path}: the gzip file is ${error.fault}`) : error;
    }
  }

  #forFfmpeg(path: string, { kind, queue, size }: OpenFile, rate?: number): Omit<VideoRequest, 'size'> {
    queue.close();
    const program = findFfmpeg();
    if (program === undefined) throw needsFfmpeg(path, kind);
    if (size === undefined)
      throw new InputError(`${path}: it is ${kind.name!}, which must be a plain file, not a pipe or a gzip file.`);
    // A folder of adverts that change every day would otherwise fill it, over the years.
    if (this.#colours.size > 10_000) this.#colours.clear();
    const colours = getOrAdd(this.#colours, `${path}\n${stampOf(path) ?? ''}`, () => ({ isUntaggedHd: false }));
    return { program, input: fileInput(path, kind.ffmpeg!.format, rate), colours };
  }
}
