import { basename } from 'node:path';
import { whenDone, type NowOrLater } from '../../common/steps.js';
import type { ClipContent, PlaylistItem } from '../../model/clip.js';
import { epaperStepMs } from '../pace.js';
import { Crossfade } from './crossfade.js';
import type { ClipRun, RunTick } from './run.js';

/** How long an item stays that has no `for`, and no end of its own. */
const USUAL_MS = 10_000;
/** The next item is opened this long before its turn, so that one which is slow or bad costs no time. */
const AHEAD_MS = 5000;
/** An item starts as far in as its tick was late, so that a list keeps time. A longer wait is not made up for. */
const MAX_CARRIED_MS = 100;
const RETRY_MS = 1000;
const MAX_TRIES_IN_A_TICK = 16;
const ROUNDING_MS = 0.001;

/** Gives each item in turn, then undefined for the end of the round, and then starts again. */
export type NextItem = () => NowOrLater<PlaylistItem | undefined>;

interface OpenItem {
  readonly item: PlaylistItem;
  readonly run: ClipRun;
}

function labelOf(content: ClipContent): string {
  if (content.kind === 'clip') return content.clip;
  return 'path' in content ? basename(content.path) : 'text' in content ? content.text : content.kind;
}

/** Plays the items of a playlist or a folder in turn. */
export class PlaylistRun implements ClipRun {
  restMs = 0;
  fault: string | undefined;
  overMs: number | undefined;

  readonly #nextItem: NextItem;
  readonly #open: (content: ClipContent, loops: boolean) => ClipRun;
  readonly #loops: boolean;
  readonly #crossfade = new Crossfade();
  #current: OpenItem | undefined;
  #playedMs = 0;
  #next: OpenItem | undefined;
  #asksFromMs = -Infinity;
  #hasRoundPlayed = false;
  #isLastItem = false;
  #isClosed = false;

  constructor(nextItem: NextItem, open: (content: ClipContent, loops: boolean) => ClipRun, loops: boolean) {
    this.#nextItem = nextItem;
    this.#open = open;
    this.#loops = loops;
  }

  get item(): string | undefined {
    return this.#current && (this.#current.run.item ?? labelOf(this.#current.item.content));
  }

  at(tick: RunTick): Uint8Array | undefined {
    const stepMs = epaperStepMs(tick.wall.panel);
    let pixels = this.#crossfade.at(tick);
    this.#playedMs += tick.byMs;
    let leftMs = this.#leftMs(stepMs);
    const isDue = leftMs !== undefined && leftMs <= ROUNDING_MS;
    const next = (leftMs ?? 0) <= AHEAD_MS ? this.#readyItem(tick) : undefined;
    if (isDue && next) {
      this.#playedMs = -leftMs! <= MAX_CARRIED_MS ? -leftMs! : 0;
      this.#crossfade.start(next.run, stepMs === undefined ? next.item.fadeMs : 0);
      [this.#current, this.#next, this.#hasRoundPlayed] = [next, undefined, true];
      pixels = this.#crossfade.at({ ...tick, byMs: Math.max(0, this.#playedMs) });
      leftMs = this.#leftMs(stepMs);
    } else if (isDue && this.#isLastItem && this.#current) this.overMs = Math.max(0, -leftMs!);
    else if (isDue && this.fault !== undefined) {
      this.#crossfade.close();
      pixels = this.#current = undefined;
    }
    const isResting = this.fault !== undefined || this.overMs !== undefined;
    this.restMs = Math.min(this.#crossfade.restMs, isResting ? Infinity : Math.max(0, leftMs ?? Infinity));
    return pixels;
  }

  close(): void {
    this.#isClosed = true;
    this.#crossfade.close();
    this.#next?.run.close();
  }

  /** Undefined while the item plays on to an end that is not yet known. E-paper must be given time to show it. */
  #leftMs(stepMs = 0): number | undefined {
    if (!this.#current) return 0;
    const { item, run } = this.#current;
    const forMs = item.forMs ?? (run.isEndless ? USUAL_MS : undefined);
    const leftMs = forMs !== undefined ? forMs - this.#playedMs : run.overMs === undefined ? undefined : -run.overMs;
    const cutMs = run.fault === undefined ? leftMs : 0;
    return cutMs === undefined ? undefined : Math.max(cutMs, stepMs - this.#playedMs);
  }

  /** Opens items, and passes over the bad ones, until one has a picture. */
  #readyItem(tick: RunTick): OpenItem | undefined {
    for (let tries = 0; tries < MAX_TRIES_IN_A_TICK; tries++) {
      if (!this.#next && (this.#isLastItem || tick.nowMs < this.#asksFromMs)) break;
      if (!this.#next) this.#ask(tick.nowMs);
      const next = this.#next;
      if (!next) continue;
      const pixels = next.run.at({ ...tick, byMs: 0 });
      if (next.run.fault === undefined) {
        if (pixels) this.fault = undefined;
        return pixels && next;
      }
      next.run.close();
      this.#next = undefined;
    }
    return undefined;
  }

  #ask(nowMs: number): void {
    this.#asksFromMs = Infinity;
    const take = (item: PlaylistItem | undefined): void => {
      this.#asksFromMs = -Infinity;
      if (this.#isClosed) return;
      if (item) {
        this.#next = { item, run: this.#open(item.content, item.forMs !== undefined) };
        return;
      }
      if (!this.#hasRoundPlayed) [this.fault, this.#asksFromMs] = ['nothing in it can be played', nowMs + RETRY_MS];
      [this.#isLastItem, this.#hasRoundPlayed] = [this.#hasRoundPlayed && !this.#loops, false];
    };
    whenDone(this.#nextItem, take, () => take(undefined));
  }
}
