import { createInterface } from 'node:readline';
import { checkFitting, type Colour, type Fitting, type Size } from '../../common/picture-fit.js';
import { blankPicture, type Picture } from '../../common/picture.js';
import { videoArguments, type VideoColours, type VideoInput } from './arguments.js';
import { startFfmpeg, type Ffmpeg } from './ffmpeg.js';

/** ffmpeg is made to wait once this much is unread. */
const AHEAD_BYTES = 2_000_000;
const MAX_CAUSE_LENGTH = 200;
const ALPHA_DECODERS: Partial<Record<string, string>> = { vp8: 'libvpx', vp9: 'libvpx-vp9' };

export interface VideoRequest extends Fitting {
  readonly program: string;
  readonly input: VideoInput;
  readonly size: Size;
  /** What is known of this video's colours. It is kept by the caller, since finding out costs a second start. */
  readonly colours: VideoColours;
}

function overBackground(rgba: Uint8Array, { width, height }: Size, background: Colour): Picture {
  const picture = blankPicture(width, height);
  const { rgb } = picture;
  for (let from = 0, to = 0; to < rgb.length; from += 4) {
    const alpha = rgba[from + 3]!;
    for (let part = 0; part < 3; part++, to++) {
      const value = rgba[from + part]!;
      rgb[to] = alpha === 255 ? value : (value * alpha + background[part]! * (255 - alpha)) / 255 + 0.5;
    }
  }
  return picture;
}

/** The frames that one ffmpeg gives, at a wall's size. */
export class VideoReader {
  /** Set once ffmpeg has gone. Frames may still be waiting. */
  end: { readonly cause: string | undefined } | undefined;
  wasClosed = false;
  /** The length that the file claims. */
  durationMs = Infinity;

  readonly #request: VideoRequest;
  readonly #background: Colour;
  readonly #frameBytes: number;
  #ffmpeg!: Ffmpeg;
  #pieces: Buffer[] = [];
  #unreadBytes = 0;
  /** Frames are held back until the log has shown that they have the right colours. */
  #isChecked = false;
  #last: { readonly rgba: Buffer; readonly picture: Picture } | undefined;
  #wake = (): void => undefined;

  constructor(request: VideoRequest) {
    this.#request = request;
    this.#background = checkFitting(request).background;
    this.#frameBytes = request.size.width * request.size.height * 4;
    this.#start();
  }

  /** The next frame, if one is waiting. One that repeats the last is the same object. */
  take(): Picture | undefined {
    if (!this.#isChecked || this.#unreadBytes < this.#frameBytes) return undefined;
    const all = this.#pieces[0]!.length >= this.#frameBytes ? this.#pieces.shift()! : this.#joinFrame();
    if (all.length > this.#frameBytes) this.#pieces.unshift(all.subarray(this.#frameBytes));
    this.#unreadBytes -= this.#frameBytes;
    if (!this.#isFull) this.#ffmpeg.stdout.resume();
    const rgba = all.subarray(0, this.#frameBytes);
    if (!this.#last?.rgba.equals(rgba))
      this.#last = { rgba, picture: overBackground(rgba, this.#request.size, this.#background) };
    return this.#last.picture;
  }

  /** Resolves when there may be a frame to take, or at the end. */
  news(): Promise<void> {
    return new Promise((resolve) => (this.#wake = resolve));
  }

  close(): void {
    this.wasClosed = true;
    this.#ffmpeg.kill();
    [this.#pieces, this.#unreadBytes] = [[], 0];
    this.end ??= { cause: 'it was stopped' };
    this.#wake();
  }

  get #isFull(): boolean {
    return this.#unreadBytes >= Math.max(AHEAD_BYTES, 2 * this.#frameBytes);
  }

  #joinFrame(): Buffer {
    let count = 0;
    for (let bytes = 0; bytes < this.#frameBytes; count++) bytes += this.#pieces[count]!.length;
    return Buffer.concat(this.#pieces.splice(0, count));
  }

  #start(): void {
    const { program, input, size, fit = 'stretch', colours } = this.#request;
    const known = { ...colours };
    const ffmpeg = (this.#ffmpeg = startFfmpeg(program, videoArguments(input, size, fit, known)));
    const isCurrent = (): boolean => this.#ffmpeg === ffmpeg && !this.end;
    [this.#pieces, this.#unreadBytes] = [[], 0];
    ffmpeg.stdout.on('data', (piece: Buffer) => {
      if (!isCurrent()) return;
      this.#pieces.push(piece);
      this.#unreadBytes += piece.length;
      if (this.#isFull) ffmpeg.stdout.pause();
      if (this.#unreadBytes >= this.#frameBytes) this.#wake();
    });
    let firstError: string | undefined;
    let isHdYuv = false;
    let codec: string | undefined;
    const startAgain = (news: Partial<VideoColours>): void => {
      Object.assign(colours, news);
      ffmpeg.kill();
      this.#start();
    };
    createInterface(ffmpeg.stderr).on('line', (line) => {
      if (!isCurrent()) return;
      firstError ??= /\[(?:error|fatal)\] (?:(?:file|[a-z]+):\S.*: )?(.+)/.exec(line)?.[1]?.slice(0, MAX_CAUSE_LENGTH);
      if (this.#isChecked) return;
      const clock = /\] +Duration: (\d+):(\d+):([\d.]+)/.exec(line);
      if (clock) this.durationMs = clock.slice(1).reduce((sum, part) => sum * 60 + Number(part), 0) * 1000;
      const sides = /showinfo.* fmt:(?:yuv|nv|uyvy|yuyv|p0).* s:(\d+)x(\d+)/.exec(line)?.slice(1).map(Number);
      if (sides) isHdYuv = Math.max(...sides) >= 1280 || Math.min(...sides) > 576;
      // Players read untagged HD as BT.709, and ffmpeg reads it as BT.601.
      const space = /showinfo.* color_space:(\w+)/.exec(line)?.[1];
      codec ??= /Stream #0:.* Video: (\w+)/.exec(line)?.[1];
      const alphaDecoder = /\] +alpha_mode *: 1$/i.test(line) ? ALPHA_DECODERS[codec ?? ''] : undefined;
      if (alphaDecoder && known.alphaDecoder === undefined) startAgain({ alphaDecoder });
      else if (known.alphaDecoder && line.includes('Unknown decoder')) startAgain({ alphaDecoder: null });
      else if (space !== undefined && (isHdYuv && space === 'unknown') !== known.isUntaggedHd) {
        startAgain({ isUntaggedHd: !known.isUntaggedHd });
      } else if (space !== undefined || line.includes('] Output #0')) {
        this.#isChecked = true;
        this.#wake();
      }
    });
    void ffmpeg.succeeded.then((hasSucceeded) => {
      if (!isCurrent()) return;
      const cause = firstError?.includes('matches no streams') ? 'it has no picture' : firstError;
      this.end = { cause: hasSucceeded ? undefined : (cause ?? 'ffmpeg has stopped') };
      this.#isChecked = true;
      this.#wake();
    });
  }
}
