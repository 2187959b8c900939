import { lstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { causeOf, InputError, Refusal } from '../common/errors.js';
import { printable } from '../common/text.js';
import { inspectFile } from '../files/inspect.js';
import { haveSameBytes } from '../files/keep.js';
import { kindOfFile } from '../files/open.js';
import { editProfile } from './edits/edit-profile.js';
import { isKeys, type Keys } from './edits/values.js';
import { mayBeWritten } from './file-names.js';

/** By a kind's id, or by ffmpeg's name for it. Any other is its own ending. */
const ENDINGS: Partial<Record<string, string>> = {
  jpeg: 'jpg',
  capture: 'pcapng',
  mov: 'mp4',
  matroska: 'mkv',
  mpegts: 'ts',
  asf: 'wmv',
  ogg: 'ogv',
  yuv4mpegpipe: 'y4m',
};

function endingOf(upload: string): string {
  try {
    inspectFile(upload);
  } catch (error) {
    throw error instanceof InputError ? new Refusal('invalid', causeOf(error).replaceAll(upload, 'The upload')) : error;
  }
  const { id, ffmpeg } = kindOfFile(upload)!;
  const format = id ?? ffmpeg!.format.replace(/_pipe$/, '');
  const ending = format === 'mov' && ffmpeg!.isStill ? 'avif' : (ENDINGS[format] ?? format);
  return mayBeWritten(`clip.${ending}`) ? ending : 'dat';
}

/** An upload replaces no file, so that earlier versions still find their videos. */
export function clipFileName(wallFile: string, clip: string, upload: string): string {
  const words = clip
    .normalize()
    .replace(/[^\p{L}\p{M}\p{N}_]+/gu, '-')
    .replace(/^-|-$/g, '');
  // Windows keeps some names for its devices, whatever their endings.
  const stem = Array.from(words)
    .slice(0, 48)
    .join('')
    .replace(/^(|con|prn|aux|nul|(com|lpt)\d)$/i, 'clip$&');
  const ending = endingOf(upload);
  for (let number = 1; ; number++) {
    const name = `clips/${stem}${number === 1 ? '' : `-${number}`}.${ending}`;
    const path = join(dirname(wallFile), name);
    const taken = lstatSync(path, { throwIfNoEntry: false });
    if (!taken || (taken.isFile() && haveSameBytes(path, upload))) return name;
  }
}

/** A clip of that name that is a file already keeps its other keys, such as its number. */
export function withClip(text: string, clip: string, file: string): string {
  return editProfile(text, (keys) => {
    const clips = (keys.clips ?? {}) as Keys;
    const old = Object.hasOwn(clips, clip) ? clips[clip] : undefined;
    const fileKey = isKeys(old) ? ['file', 'clip'].find((key) => key in old) : undefined;
    if (isKeys(old) && fileKey === undefined)
      throw new Refusal('conflict', `The clip "${printable(clip)}" is not a file. Remove it, or choose another name.`);
    keys.clips = {
      ...clips,
      [clip]: isKeys(old) ? { ...old, [fileKey!]: file } : typeof old === 'string' ? file : { file },
    };
  });
}
