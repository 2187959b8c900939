import { runSteps, waitFor, whenDone, type Steps } from '../../common/steps.js';
import { idleContent, partsOf, type FileContent } from '../../model/clip.js';
import type { Wall } from '../../model/wall.js';
import type { AnyDecoders, FirstFrame } from '../playback/decoders.js';
import type { Target } from '../playback/playable.js';
import { targetOf } from '../playback/player.js';

const LOOK_EVERY_MS = 1000;
/** A bad file that has not changed is tried again after this long, since ffmpeg may have been installed. */
const RETRY_MS = 30_000;
/** Files beyond this are read when they are chosen. */
const KEPT_BYTES = 64_000_000;

export interface NamedFile {
  readonly file: FileContent;
  /** The first clip that names it; undefined for the idle picture. */
  readonly clip: string | undefined;
  first?: FirstFrame;
  /** The state of the file, and the size of the wall, for which `first` was read, and when. */
  read?: { readonly state: string; readonly atMs: number };
}

const keyOf = ({ path, fit, background }: FileContent): string => [fit, background, path].join('\n');

/** Keeps the first frame of each file that a wall names, so that a cue needs no decoding, and a bad file is known early. */
export class FirstFrames {
  readonly #decoders: AnyDecoders;
  readonly #onRead: (named: NamedFile) => void;
  #files = new Map<string, NamedFile>();
  #target!: Target;
  #looksFromMs = -Infinity;
  #isLooking = false;

  constructor(decoders: AnyDecoders, onRead: (named: NamedFile) => void) {
    this.#decoders = decoders;
    this.#onRead = onRead;
  }

  get files(): NamedFile[] {
    return [...this.#files.values()];
  }

  of(file: FileContent): FirstFrame | undefined {
    return this.#files.get(keyOf(file))?.first;
  }

  /** What was read for the last wall serves until it has been read for this one. */
  follow(wall: Wall): void {
    const before = this.#files;
    const numberedFirst = wall.clips.toSorted((a, b) => Number(!a.number) - Number(!b.number));
    const named = [
      ...(wall.idle ? [{ file: idleContent(wall.idle), clip: undefined }] : []),
      ...numberedFirst.flatMap((clip) =>
        partsOf(clip).flatMap((file) => (file.kind === 'file' ? [{ file, clip: clip.name }] : [])),
      ),
    ];
    this.#files = new Map();
    for (const each of named) {
      const key = keyOf(each.file);
      if (!this.#files.has(key)) this.#files.set(key, { ...before.get(key), ...each });
    }
    [this.#target, this.#looksFromMs] = [targetOf(wall), -Infinity];
  }

  /** Reads whichever files have changed, one at a time. */
  look(nowMs: number): void {
    if (this.#isLooking || nowMs < this.#looksFromMs || this.#files.size === 0) return;
    [this.#isLooking, this.#looksFromMs] = [true, nowMs + LOOK_EVERY_MS];
    // If the thread has failed, the next look starts another.
    const end = (): void => void (this.#isLooking = false);
    whenDone(() => runSteps(this.#readChanged(nowMs)), end, end);
  }

  *#readChanged(nowMs: number): Steps<void> {
    const [files, target, all] = [this.#files, this.#target, this.files];
    const stamps = yield* waitFor(this.#decoders.stamps(all.map(({ file }) => file.path)));
    const changed = all
      .map((named, index) => ({ named, state: `${target.width}x${target.height} ${stamps[index] ?? 'none'}` }))
      .filter(
        ({ named: { read, first }, state }) =>
          read?.state !== state || (first?.fault !== undefined && nowMs - read.atMs > RETRY_MS),
      );
    if (changed.length === 0) return;
    const isPicture = yield* waitFor(this.#decoders.arePictures(changed.map(({ named }) => named.file.path)));
    // Videos take longer, so they come last. A look is kept short, so that a picture which changes does not wait for them.
    const videos = changed.filter((_, index) => !isPicture[index]);
    if (videos.length > 1) this.#looksFromMs = -Infinity;
    for (const { named, state } of [...changed.filter((_, index) => isPicture[index]), ...videos.slice(0, 1)]) {
      if (files !== this.#files) return;
      const first = yield* waitFor(this.#decoders.firstFrame(named.file, target));
      const others = all.reduce((sum, each) => sum + (each === named ? 0 : (each.first?.picture?.rgb.length ?? 0)), 0);
      const isNews = named.read?.state !== state;
      named.first = others < KEPT_BYTES ? first : { ...first, picture: undefined };
      named.read = { state, atMs: nowMs };
      if (isNews || first.fault === undefined) this.#onRead(named);
    }
  }
}
