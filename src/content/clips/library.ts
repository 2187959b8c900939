import { dirname, join } from 'node:path';
import type { Notify } from '../../common/notice.js';
import { whenDone } from '../../common/steps.js';
import { partsOf, type Clip, type ClipContent, type FontName } from '../../model/clip.js';
import type { Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import type { AnyDecoders } from '../playback/decoders.js';
import type { Font } from '../text/font.js';
import { FeedRun } from './feed-run.js';
import { FileRun } from './file-run.js';
import { FirstFrames, type NamedFile } from './first-frames.js';
import { folderItems } from './folder-items.js';
import { PlaylistRun } from './playlist-run.js';
import type { ClipOpener, ClipRun, Reading } from './run.js';
import { TextRun } from './text-run.js';
import { clipWarnings, type Faults } from './warnings.js';

export interface LibraryOptions {
  readonly notify: Notify;
  /** The date that clocks show, as `Date.now` gives it. */
  readonly dateMs: () => number;
  /** False where nothing need start quickly, and nobody reads the warnings. */
  readonly readsAhead?: boolean;
}

/** One playing of a clip, with all that lies within it. */
interface Playing {
  readonly wall: Wall;
  readonly faults: Faults;
  /** The innermost clip that has a name; undefined for the idle picture. */
  readonly clip: string | undefined;
  readonly isPreview?: boolean;
}

const ignore = (): void => undefined;

/** Starts a wall's clips and its idle picture, and keeps ready what they need. */
export class ClipLibrary implements ClipOpener {
  readonly #decoders: AnyDecoders;
  readonly #options: LibraryOptions;
  readonly #firstFrames: FirstFrames;
  /** A font is undefined while it is being read. */
  readonly #fonts = new Map<FontName, Font | undefined>();
  /** For each clip that is playing. They outlast the item that had them, which is opened afresh in each round. */
  readonly #faults = new Set<Faults>();
  #wall: Wall | undefined;
  #lastId = 0;

  constructor(decoders: AnyDecoders, options: LibraryOptions) {
    this.#decoders = decoders;
    this.#options = options;
    this.#firstFrames = new FirstFrames(decoders, (named) => this.#onRead(named));
  }

  get warnings(): Warning[] {
    return clipWarnings(this.#firstFrames.files, this.#faults);
  }

  prepare(wall: Wall, nowMs: number): void {
    if (this.#options.readsAhead === false) return;
    if (wall !== this.#wall) {
      this.#firstFrames.follow((this.#wall = wall));
      for (const part of wall.clips.flatMap(partsOf)) if ('font' in part) this.#font(part.font);
    }
    this.#firstFrames.look(nowMs);
  }

  open(content: ClipContent & { readonly name?: string }, wall: Wall): ClipRun {
    const faults: Faults = new Map();
    const run = this.#open(content, true, { wall, faults, clip: content.name });
    const closeRun = run.close.bind(run);
    this.#faults.add(faults);
    run.close = (): void => {
      this.#faults.delete(faults);
      closeRun();
    };
    return run;
  }

  /** A run that is only looked at. It raises no warning, and text that scrolls starts in view. */
  openPreview(clip: Clip, wall: Wall): ClipRun {
    return this.#open(clip, true, { wall, faults: new Map(), clip: clip.name, isPreview: true });
  }

  #open(content: ClipContent, loops: boolean, playing: Playing): ClipRun {
    const open = (inner: ClipContent, innerLoops: boolean): ClipRun => this.#open(inner, innerLoops, playing);
    const { isPreview } = playing;
    switch (content.kind) {
      case 'clip': {
        const clip = playing.wall.clips.find(({ name }) => name === content.clip)!;
        return this.#open(clip, loops, { ...playing, clip: clip.name });
      }
      case 'file': {
        const firstFrame = this.#firstFrames.of.bind(this.#firstFrames, content);
        return new FileRun(content, { ...this.#reading(content.path, 'file', playing), firstFrame, loops, isPreview });
      }
      case 'feed':
        return new FeedRun(content, this.#reading(content.address, 'feed', playing));
      case 'text':
      case 'clock': {
        const over = content.over && open(content.over, loops || Boolean(content.scroll));
        return new TextRun(content, {
          font: () => this.#font(content.font),
          dateMs: this.#options.dateMs,
          timezone: playing.wall.timezone,
          over,
          loops,
          isPreview,
        });
      }
      case 'folder': {
        const { report } = this.#reading(content.path, 'file', playing);
        const onListed = (paths: readonly string[], fault: string | undefined): void => {
          for (const path of playing.faults.keys())
            if (join(dirname(path), '/') === join(content.path, '/') && !paths.includes(path))
              playing.faults.delete(path);
          report(fault);
        };
        return new PlaylistRun(folderItems(content, this.#decoders, onListed), open, loops);
      }
      case 'playlist': {
        let count = 0;
        return new PlaylistRun(() => content.items[count++ % (content.items.length + 1)], open, loops);
      }
    }
  }

  #reading(place: string, kind: 'file' | 'feed', { faults, clip }: Playing): Reading {
    const [decoders, id] = [this.#decoders, ++this.#lastId];
    return {
      decoders,
      id,
      report: (cause) => (cause === undefined ? faults.delete(place) : faults.set(place, { kind, clip, cause })),
      close: () => whenDone(() => decoders.close(id), ignore, ignore),
    };
  }

  #font(name: FontName): Font | undefined {
    if (!this.#fonts.has(name)) {
      this.#fonts.set(name, undefined);
      whenDone(
        () => this.#decoders.readFont(name),
        (font) => this.#fonts.set(name, font),
        () => this.#fonts.delete(name),
      );
    }
    return this.#fonts.get(name);
  }

  #onRead({ file, clip, first }: NamedFile): void {
    for (const faults of this.#faults) faults.delete(file.path);
    const event = clip === undefined ? 'idle-picture' : 'clip-file';
    if (first?.warning !== undefined) this.#options.notify({ level: 'warning', event, message: first.warning });
  }
}
