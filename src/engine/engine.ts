import { WallLevels } from '../colour/wall-levels.js';
import type { Notify } from '../common/notice.js';
import { ResetScheduler } from '../drive/reset.js';
import { ArtNetNode } from '../input/node/artnet-node.js';
import { keepingProgram } from '../input/node/move-universes.js';
import type { WallState } from '../model/wall-state.js';
import type { NodePort } from '../protocols/artnet-replies.js';
import { Receiver } from '../input/receiver.js';
import { isEpaper } from '../model/panel.js';
import type { Protocol } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { moveModules, type ChannelMoves } from '../wall/move-modules.js';
import { Compositor } from './compositor.js';
import type { PictureSource } from '../content/source.js';
import type { Master } from './master.js';
import { limitNotices } from '../common/limit-notices.js';

/** The longest stretches of skipped ticks. A driven wall's must leave its refresh inside a second. */
const DRIVING_SKIP_MS = 100;
const DARK_SKIP_MS = 330;
/** A tick this late means that the bridge was held up. It then reads for as long before it calls any source lost. */
const STALL_MS = 500;

export interface EngineOptions {
  readonly startMs: number;
  readonly notify: Notify;
  readonly port?: NodePort;
  /** What shows where no desk drives. */
  readonly file?: PictureSource;
  /** The time now, for a caller whose packets carry the earlier times at which they came. */
  readonly clock?: () => number;
  /** Is called each tick until `adjust` is given the channels that a desk has set by RDM. By default that is at once. */
  readonly onMoves?: (moves: ChannelMoves) => void;
  /** A tick has run, and `state` is ready. `frameMs` is when the last packet came of a frame that it newly shows. */
  readonly onTick: (frameMs: number | undefined) => void;
}

/** Everything from datagrams to levels, on whatever clock its caller keeps. `run` and `render` are both this. */
export class Engine {
  readonly receiver: Receiver;
  readonly node: ArtNetNode;
  readonly compositor: Compositor;
  readonly master: Master;
  ticks = 0;
  missedTicks = 0;
  dithers: boolean;

  readonly #onTick: EngineOptions['onTick'];
  readonly #clock: EngineOptions['clock'];
  #levels: WallLevels;
  /** Values from before the LUT, made only if an output asks for them. */
  #values: WallLevels | undefined;
  #rota: ResetScheduler;
  #prepared: Tables | undefined;
  /** The time of a tick, from which the later ones are counted. */
  #origin: { tick: number; ms: number };
  #nextTick = 0;
  /** Ticks before the next that are left out because they have nothing to do. */
  #skippedTicks = 0;
  #last: Pick<WallState, 'tick' | 'nowMs' | 'resets'>;
  #waitsForUniverses = true;
  #pictureMs: number;

  constructor(wall: Wall, { startMs, notify, port, file, clock, onMoves, onTick }: EngineOptions) {
    const limited = limitNotices(notify, () => this.#last.nowMs);
    this.#onTick = onTick;
    this.#clock = clock;
    this.#origin = { tick: 0, ms: startMs };
    this.#pictureMs = startMs;
    this.#last = { tick: 0, nowMs: startMs, resets: [] };
    this.receiver = new Receiver(
      wall,
      {
        notify: limited,
        request: (request, address, nowMs) => {
          this.resumeTicks(clock?.() ?? nowMs);
          this.node.handle(request, address, nowMs);
        },
      },
      startMs,
    );
    const move = onMoves ?? ((moves: ChannelMoves): void => this.adjust(moveModules(this.wall, moves)));
    this.node = new ArtNetNode(this.receiver.nodeParts, limited, move, port);
    this.compositor = new Compositor(this.receiver, () => this.node.responders.identifying, file);
    this.master = this.compositor.master;
    const { levels, rota, dithers } = tablesOf(wall);
    [this.#levels, this.#rota, this.dithers] = [levels, rota, dithers];
  }

  get wall(): Wall {
    return this.receiver.wall;
  }

  get periodMs(): number {
    return 1000 / this.wall.fps;
  }

  /** When the next tick should run. */
  get dueMs(): number {
    return this.#origin.ms + ((this.#nextTick - this.#origin.tick) * 1000) / this.wall.fps;
  }

  get isSkippingTicks(): boolean {
    return this.#skippedTicks > 0;
  }

  /** Leaves out the next ticks that would have nothing to do. The caller must call `resumeTicks` on any event. */
  skipIdleTicks(nowMs: number, needsResets: boolean): void {
    const { receiver } = this;
    if (this.isSkippingTicks || receiver.hasUnshownFrame || this.node.isBusy) return;
    const isDriving = this.#levels.isDriving;
    if (isDriving && this.dithers) return;
    const ticksUntil = (ms: number): number => (ms - this.dueMs) / this.periodMs;
    const idle = Math.min(
      Math.floor(ticksUntil(nowMs + (isDriving ? DRIVING_SKIP_MS : DARK_SKIP_MS))),
      Math.ceil(ticksUntil(Math.min(receiver.nextSweepMs, this.compositor.nextChangeMs))),
    );
    this.#skippedTicks = Math.max(0, isDriving && needsResets ? Math.min(idle, this.#rota.idleTicks) : idle);
    this.#nextTick += this.#skippedTicks;
  }

  /** Stops skipping: the next tick is the first one after `nowMs`. */
  resumeTicks(nowMs: number): void {
    if (!this.isSkippingTicks) return;
    const regained = Math.min(this.#skippedTicks, Math.max(0, Math.floor((this.dueMs - nowMs) / this.periodMs)));
    this.#nextTick -= regained;
    this.#skippedTicks -= regained;
    this.#countSkippedTicks();
  }

  /** Sets the time of the next tick, for a caller that was not ready at `startMs`. */
  startAt(ms: number): void {
    this.#origin = { tick: this.#nextTick, ms };
  }

  /** Takes a datagram. If it ends a frame that would replace one that no tick has shown, a tick runs after it. */
  receive(protocol: Protocol, packet: Uint8Array, address: string, atMs: number): void {
    if (this.receiver.receive(protocol, packet, address, atMs)) this.#showAndReplace(atMs);
  }

  /** Ends the frames whose desks have fallen silent, with a tick as in `receive`. */
  endFrames(nowMs: number, isEnd = false): void {
    if (this.receiver.endFrames(nowMs, isEnd)) this.#showAndReplace(nowMs);
  }

  /** Runs the next tick. With `isEnd`, no more input will come, so nothing waits for it. */
  advance(nowMs: number, isEnd = false): void {
    const tick = this.#nextTick;
    this.#noteStall(nowMs);
    this.endFrames(nowMs, isEnd);
    this.receiver.advance(nowMs, isEnd);
    this.node.advance(nowMs);
    if (isEnd) this.#waitsForUniverses = false;
    if (tick === this.#nextTick) this.#tick(nowMs);
  }

  /** Shows a frame that is about to be replaced. A tick may run up to one period early, so their rate never passes fps. */
  tickEarly(nowMs: number): void {
    this.resumeTicks(nowMs);
    this.#noteStall(nowMs);
    if (this.dueMs - nowMs <= this.periodMs) this.#tick(nowMs);
  }

  /** The wall as of the last tick: levels, or with `lut` false, the values from before the LUT. */
  state(lut = true): WallState {
    if (!lut && !this.#values) this.#update((this.#values = new WallLevels(this.wall, false)), this.#last.nowMs);
    const { levels, revisions } = lut ? this.#levels : this.#values!;
    const { tick, nowMs, resets } = this.#last;
    return { tick, nowMs, resets, levels, revisions, updatesWait: this.wall.isOutsideTables };
  }

  /** What an output that is being closed is sent last, as one more tick. */
  exitState(lut: boolean): WallState {
    const state = { ...this.state(lut), tick: this.#nextTick, resets: [] };
    if (this.wall.onExit === 'hold' || isEpaper(this.wall.panel.scheme)) return state;
    return {
      ...state,
      levels: new Uint8Array(state.levels.length),
      revisions: state.revisions.map((revision) => revision && revision + 1),
    };
  }

  /** Does the part of a reload that changes nothing yet, so that a large wall's two parts can each fit between frames. */
  prepare(wall: Wall): void {
    this.#prepared = tablesOf(wall);
  }

  /** Takes up a new profile between two ticks. Sources, levels and tick numbers go on. */
  reload(wall: Wall): void {
    const wasDriving = this.#levels.isDriving;
    this.startAt(this.dueMs);
    this.compositor.reload(wall, this.#last.nowMs);
    this.receiver.repatch(wall);
    this.node.repatch();
    this.compositor.advance(this.#last.nowMs);
    const { levels, rota, dithers } = this.#prepared?.wall === wall ? this.#prepared : tablesOf(wall);
    [this.#levels, this.#rota, this.dithers, this.#prepared] = [levels, rota, dithers, undefined];
    this.#last = { ...this.#last, resets: [] };
    this.#values &&= new WallLevels(wall, false);
    // A module that was lit from only some of its universes must not wait for the rest a second time.
    for (const each of [levels, this.#values]) if (each) this.#update(each, this.#last.nowMs, !wasDriving);
  }

  /** Reloads with a wall that has the same universes, and keeps what ArtAddress has set on them. */
  adjust(wall: Wall): void {
    keepingProgram(this.receiver.nodeParts.merger, () => this.reload(wall), this.#last.nowMs);
  }

  #update(levels: WallLevels, nowMs: number, waits = this.#waitsForUniverses): void {
    levels.update(this.compositor.overlays, nowMs, waits);
  }

  #showAndReplace(atMs: number): void {
    this.tickEarly(this.#clock?.() ?? atMs);
    this.receiver.mergeWaitingFrames();
  }

  #noteStall(nowMs: number): void {
    if (nowMs - this.dueMs >= STALL_MS) this.receiver.suspendTimeouts(nowMs + STALL_MS);
  }

  #countSkippedTicks(): void {
    for (; this.#skippedTicks > 0; this.#skippedTicks--, this.ticks++) this.#rota.take();
  }

  #tick(nowMs: number): void {
    this.#countSkippedTicks();
    const missed = Math.max(0, Math.floor((nowMs - this.dueMs) / this.periodMs));
    this.missedTicks += missed;
    this.ticks++;
    this.#last = { tick: this.#nextTick + missed, nowMs, resets: this.#rota.take() };
    this.#nextTick += missed + 1;
    // Once the input has ended, nothing moves on, so that the outputs can catch up.
    if (this.#waitsForUniverses) this.#pictureMs = nowMs;
    this.compositor.advance(this.#pictureMs);
    this.#update(this.#levels, nowMs);
    if (this.#values) this.#update(this.#values, nowMs);
    this.#onTick(this.receiver.markShown());
  }
}

/** What the engine makes afresh for each wall. */
interface Tables {
  readonly wall: Wall;
  readonly levels: WallLevels;
  readonly rota: ResetScheduler;
  readonly dithers: boolean;
}

function tablesOf(wall: Wall): Tables {
  const panels = wall.modules.map(({ panel }) => panel);
  const dithers = panels.some(({ dither }) => dither);
  return { wall, levels: new WallLevels(wall), rota: new ResetScheduler(panels, wall.fps), dithers };
}
