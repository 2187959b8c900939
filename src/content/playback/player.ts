import { basename } from 'node:path';
import type { Overlay } from '../../colour/overlay.js';
import { causeOf } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { whenDone, type NowOrLater } from '../../common/steps.js';
import { DEFAULT_PRIORITY, LOSS_MS, senderId } from '../../model/senders.js';
import type { SourceStatus, Warning } from '../../model/status.js';
import { pixelUniverses, type Wall } from '../../model/wall.js';
import type { PixelOrder } from '../pixel-order.js';
import type { PictureSource, SourceTick } from '../source.js';
import { FramePicture } from './frame-picture.js';
import type { Chunk, PlaySettings } from './decoder.js';
import type { Playable, Target, TimedItem } from './playable.js';
import { RecordingPicture } from './recording-picture.js';

/** `Decoder.read`, usually on another thread. Of the items that it has given, only the last `needed` are still read. */
export type ReadChunk = (target: Target, nowMs: number, needed?: number) => NowOrLater<Chunk>;

export const targetOf = ({ width, height, fps }: Target): Target => ({ width, height, fps });

/** After a longer stall the file goes on from where it was, in place of rushing to catch up. */
const MAX_CATCH_UP_MS = 1000;
const READ_AHEAD_MS = 400;
/** How often a decoder that has nothing is asked again. */
const POLL_MS = 250;
/** Ticks and frames that are due together must not be parted by rounding. */
const ROUNDING_MS = 0.001;

/** Plays a file of any kind, for `--play`, `send` or a clip. It runs on unseen behind a desk. */
export class Player implements PictureSource {
  nextChangeMs = -Infinity;
  /** Known once the file has been opened. */
  kind: Playable['kind'] | undefined;

  readonly #order: PixelOrder | undefined;
  readonly #settings: PlaySettings;
  readonly #read: ReadChunk;
  readonly #notify: Notify;
  readonly #chunks: Chunk[] = [];
  #wall: Wall;
  #picture: FramePicture | RecordingPicture | undefined;
  /** How far it has played, through all passes. It stands still while there is nothing to play. */
  #playedMs = 0;
  /** Frames a second, in the last chunk. */
  #rate = 0;
  /** Where the first chunk starts in `playedMs`, and how many of its items have been played. */
  #chunkMs = 0;
  #taken = 0;
  #lastTickMs: number | undefined;
  #readsFromMs = -Infinity;
  #endedMs = Infinity;
  /** The last picture of a file that has been replaced, until the new one has its first. */
  #held: Overlay | undefined;
  #shown: Overlay | undefined;
  readonly #faults: { file?: string; patch?: string } = {};

  /** With `order`, pictures are shown as RGB, and not as the channels that a desk would send. */
  constructor(settings: PlaySettings, wall: Wall, read: ReadChunk, notify: Notify, order?: PixelOrder) {
    this.#order = order;
    this.#settings = settings;
    this.#wall = wall;
    this.#read = read;
    this.#notify = notify;
  }

  /** `first` is the first chunk that `read` gave. Throws an InputError if it misses the wall. */
  static start(settings: PlaySettings, wall: Wall, first: Chunk, read: ReadChunk, notify: Notify): Player {
    const player = new Player(settings, wall, read, notify);
    const [item] = first.items;
    if (item && !('payload' in item)) new FramePicture(settings.path, wall, settings, () => undefined).put(item);
    player.#queue(first, 0);
    return player;
  }

  /** Why it cannot play just now. */
  get fault(): string | undefined {
    return this.#faults.file ?? this.#faults.patch;
  }

  /** How long ago a file that does not loop came to its end. */
  get overMs(): number | undefined {
    return this.#endedMs < Infinity ? Math.max(0, this.#playedMs - this.#endedMs) : undefined;
  }

  get warnings(): Warning[] {
    const { file } = this.#faults;
    const fault = this.fault?.replace(/\.$/, '');
    if (fault === undefined)
      return this.#picture instanceof RecordingPicture ? this.#picture.warnings(this.#playedMs) : [];
    const cure = file === undefined ? 'Correct the profile or the file.' : 'It plays again once the file is whole.';
    return [{ code: 'playback-held', message: `${fault}. Playback holds its last picture.`, cure }];
  }

  /** A recording lists its desks. A picture or a sequence is listed as a DDP source with the file's name. */
  describe(): SourceStatus[] {
    const address = basename(this.#settings.path);
    const file = {
      id: senderId('ddp', address),
      protocol: 'ddp',
      name: '',
      address,
      priority: DEFAULT_PRIORITY,
    } as const;
    const steady = { silentMs: 0, active: true, sync: 'held', stuckSequence: false } as const;
    const sources =
      this.#picture instanceof RecordingPicture
        ? this.#picture.receiver.sourceStatuses(this.#playedMs)
        : [{ ...file, ...steady, universes: pixelUniverses(this.#wall), rate: Math.round(this.#rate * 10) / 10 }];
    return sources.map((source) => ({ ...source, id: `playback:${source.id}`, origin: 'playback' }));
  }

  at({ wall, nowMs }: Pick<SourceTick, 'wall' | 'nowMs'>): Overlay | undefined {
    const byMs = Math.min(nowMs - (this.#lastTickMs ?? nowMs), MAX_CATCH_UP_MS + 1000 / wall.fps);
    return this.advance((this.#lastTickMs = nowMs), byMs);
  }

  /** Plays `byMs` more of the file. `nextChangeMs` then assumes that it goes on at its own speed. */
  advance(nowMs: number, byMs: number): Overlay | undefined {
    const periodMs = 1000 / this.#wall.fps;
    this.#readAhead(nowMs);
    this.#playedMs += byMs;
    const nextMs = this.#playDue(periodMs);
    const [picture, playedMs] = [this.#picture, this.#playedMs];
    // A file that has ended stays as long as a desk that has fallen silent.
    const lostMs = picture instanceof FramePicture ? this.#endedMs + LOSS_MS.ddp : Infinity;
    if (playedMs >= lostMs) this.#picture = this.#held = undefined;
    const overlay = this.#picture?.at(Math.min(playedMs, nextMs));
    if (overlay) this.#held = undefined;
    const changeMs = this.#picture ? Math.min(nextMs, this.#picture.nextChangeMs, lostMs) : nextMs;
    const isStarved = this.#chunks.length === 0 && this.#endedMs === Infinity;
    this.nextChangeMs = isStarved ? Math.min(this.#readsFromMs, nowMs + POLL_MS) : nowMs + changeMs - playedMs;
    if (isStarved && this.#readsFromMs === Infinity && this.#rate > 0) this.nextChangeMs = nowMs;
    return (this.#shown = overlay ?? this.#held);
  }

  reload(wall: Wall): void {
    this.#wall = wall;
    this.#held = this.#shown = undefined;
    this.#checkingPatch(() => this.#picture?.reload(wall));
  }

  /** Plays the items that are due. Gives the time of the next. */
  #playDue(periodMs: number): number {
    for (let chunk; (chunk = this.#chunks[0]); this.#chunks.shift()) {
      for (let item; (item = chunk.items[this.#taken]); this.#taken++) {
        const atMs = this.#chunkMs + item.atMs;
        // A timer's jitter must not lose a frame, so each has a period in which to be shown.
        const waitMs = this.#picture?.hasUnshownFrame ? periodMs : 0;
        if (atMs + waitMs > this.#playedMs + ROUNDING_MS) return atMs;
        this.#play(item, atMs, this.#taken === 0 ? chunk.opens : undefined);
      }
      if (this.#chunkMs + chunk.lengthMs > this.#playedMs + ROUNDING_MS) return this.#chunkMs + chunk.lengthMs;
      this.#chunkMs += chunk.lengthMs;
      this.#taken = 0;
      this.#rate = chunk.lengthMs > 0 ? (chunk.items.length * 1000) / chunk.lengthMs : 0;
      if (!chunk.ending) continue;
      this.#endedMs = this.#chunkMs;
      this.#notify(chunk.ending);
    }
    if (this.#endedMs === Infinity) this.#playedMs = this.#chunkMs;
    return Infinity;
  }

  #play(item: TimedItem, atMs: number, opens: Chunk['opens']): void {
    if (opens === 'file') {
      this.#held = this.#shown;
      this.#picture =
        'payload' in item
          ? new RecordingPicture(this.#wall, atMs)
          : new FramePicture(this.#settings.path, this.#wall, this.#settings, this.#notify, this.#order);
    }
    const picture = this.#picture;
    if (picture instanceof RecordingPicture && 'payload' in item) {
      if (opens === 'pass') picture.rewind(atMs);
      picture.put(item, atMs);
    } else if (picture instanceof FramePicture && !('payload' in item)) this.#checkingPatch(() => picture.put(item));
  }

  /** A new file or a new profile may leave a sequence missing the wall. The show goes on. */
  #checkingPatch(show: () => void): void {
    try {
      show();
      this.#faults.patch = undefined;
    } catch (error) {
      this.#faults.patch = causeOf(error);
    }
  }

  #readAhead(nowMs: number): void {
    const aheadMs = this.#chunks.slice(1).reduce((sum, { lengthMs }) => sum + lengthMs, 0);
    if (nowMs < this.#readsFromMs || aheadMs >= READ_AHEAD_MS) return;
    this.#readsFromMs = Infinity;
    // The frame that was played last is drawn again after a reload.
    const needed = this.#chunks.reduce((sum, { items }) => sum + items.length, 1 - this.#taken);
    whenDone(
      () => this.#read(targetOf(this.#wall), nowMs, needed),
      (chunk) => this.#queue(chunk, nowMs),
      (error) => this.#queue({ items: [], lengthMs: 0, notices: [], fault: causeOf(error) }, nowMs),
    );
  }

  #queue(chunk: Chunk, askedMs: number): void {
    const { items, lengthMs, notices, fault, ending } = chunk;
    const isEmpty = items.length === 0 && lengthMs === 0 && !ending;
    this.#readsFromMs = Infinity;
    for (const notice of notices) this.#notify(notice);
    if (this.#faults.file !== undefined && fault === undefined)
      this.#notify({
        level: 'info',
        event: 'playback-replaced',
        message: `The new ${this.#settings.path} is playing.`,
      });
    this.#faults.file = fault;
    this.kind = chunk.kind ?? this.kind;
    if (!isEmpty) this.#chunks.push(chunk);
    if (ending) return;
    this.#readsFromMs = isEmpty ? askedMs + POLL_MS : -Infinity;
    this.#readAhead(askedMs);
  }
}
