import { RunError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import type { Picture } from '../common/picture.js';
import { serialQueue } from '../common/sharing.js';
import { inputStatus } from '../engine/status/input-status.js';
import type { PixelTrace, Status, Warning } from '../model/status.js';
import type { PatternOptions } from '../model/pattern.js';
import type { WallState } from '../model/wall-state.js';
import type { Wall } from '../model/wall.js';
import type { Demo } from '../sender/demo.js';
import { diagnose } from '../engine/status/diagnose.js';
import { Engine } from '../engine/engine.js';
import { bindCommands, type BoundCommands } from './command.js';
import type { FadeOptions, ShowOptions } from './clip-commands.js';
import { BRIDGE_COMMANDS, type CommandTarget } from './commands.js';
import { RememberedState } from './remembered-state.js';
import { moveModules, type ChannelMoves } from '../wall/move-modules.js';
import { LiveInput } from './live-input.js';
import { PostFrameGap } from './post-frame-gap.js';
import { Meter } from './meter.js';
import { checkOptions, wallToDrive, type BridgeOptions } from './options.js';
import { Outputs } from './outputs.js';
import type { Playback } from './playback.js';
import type { Player } from '../content/playback/player.js';
import { Preview } from '../simulation/preview.js';
import { limitNotices } from '../common/limit-notices.js';
import { Ticker } from './ticker.js';
import { channelValues, tracePixel } from '../engine/status/trace.js';
import { wallRunner } from './wall-runner.js';
import { WallSession } from './wall-session.js';
import { WarningLog } from './warning-log.js';
import { FlapFilter } from './flap-filter.js';
import { Sign } from './sign/sign.js';

const REVIEW_EVERY_MS = 1000;

/** A wall that is being driven. This is the one place that joins the stages and reads the clock. */
export class Bridge {
  /** For the bridge's own adapters, such as the monitor. It is not part of the library's API. */
  readonly commands: BoundCommands = bindCommands<CommandTarget>(BRIDGE_COMMANDS, () => this.#target);

  readonly #options: BridgeOptions;
  readonly #notify: Notify;
  readonly #startMs = performance.now();
  readonly #engine: Engine;
  readonly #input: LiveInput;
  readonly #outputs: Outputs;
  /** It is loaded for the first wall that has files to play. */
  #playback: Playback | undefined;
  readonly #meter = new Meter(this.#startMs);
  readonly #postFrameGap = new PostFrameGap();
  readonly #ticker: Ticker;
  readonly #warningLog: WarningLog;
  readonly #remembered: RememberedState;
  readonly #sign: Sign;
  readonly #flapFilter: FlapFilter;
  readonly #target: CommandTarget;
  /** Owns the wall. It is not part of the library's API. */
  readonly session: WallSession;
  readonly #loadInOrder = serialQueue();
  readonly #previews = new WeakMap<Wall, Preview>();
  #isMoveQueued = false;
  #demo: Demo | undefined;
  #isDemoPaused: boolean;
  #reviewDueMs = this.#startMs + REVIEW_EVERY_MS;
  #stopping: Promise<void> | undefined;

  private constructor(profile: Wall, wall: Wall, options: BridgeOptions, playback?: Playback, file?: Player) {
    const notify = options.notify ?? ((): void => undefined);
    const limited = limitNotices(notify, () => performance.now());
    this.#options = options;
    this.#notify = notify;
    this.#playback = playback;
    this.#input = new LiveInput(
      () => this.#engine,
      (nowMs) => this.#ticker.afterPacket(nowMs),
      options.bind,
      limited,
    );
    this.#engine = new Engine(wall, {
      startMs: this.#startMs,
      notify,
      port: this.#input.listener.replies,
      file,
      clock: () => performance.now(),
      onMoves: () => void this.#queueMoves(),
      onTick: (frameMs) => this.#send(frameMs),
    });
    this.#engine.node.responders.onLabel = options.onLabel;
    this.#flapFilter = new FlapFilter(notify);
    const onOutputNews: Notify = (notice) => {
      this.#flapFilter.pass(notice, performance.now());
      // An output that has just come up needs the picture at once.
      this.#ticker.resumeTicks();
    };
    this.#outputs = new Outputs(this.#engine, onOutputNews, options, this.#input.relays);
    this.#ticker = new Ticker(this.#engine, {
      read: () => this.#input.drain(),
      beforeTick: (nowMs) => this.#beforeTick(nowMs),
      isBusy: () => this.#outputs.isBehind,
      needsResets: () => this.#outputs.needsResets,
    });
    this.#warningLog = new WarningLog((notice) => (notice.output === undefined ? limited : onOutputNews)(notice));
    this.#sign = new Sign(this, this.#engine, options, notify);
    this.#remembered = new RememberedState(this.#engine, options, notify);
    this.#isDemoPaused = this.#engine.compositor.clips.hasChosen('operator');
    const onChange = (): void => {
      this.#ticker.resumeTicks();
      this.#remembered.update();
      this.#sign.report();
    };
    this.#target = {
      bridge: this,
      engine: this.#engine,
      outputs: this.#outputs,
      sign: this.#sign,
      notify,
      onChange,
      onChoice: () => this.#onChoice(),
      previewClip: (clip) => this.#playback!.preview(clip, this.wall),
    };
    const parts = {
      engine: this.#engine,
      outputs: this.#outputs,
      input: this.#input,
      postFrameGap: this.#postFrameGap,
      demo: { stop: () => this.#demo?.stop(), start: () => this.#startDemo() },
      resumeTicks: () => this.#ticker.resumeTicks(),
      sign: this.#sign,
      prepareClips: (next: Wall) => this.#prepareClips(next),
    };
    this.session = new WallSession(profile, wallRunner(parts, options), notify);
  }

  /** Resolves once the sockets are open. Rejects with an InputError for a bad option, or a RunError for a port in use. */
  static async start(profile: Wall, options: BridgeOptions = {}): Promise<Bridge> {
    checkOptions(options);
    const wall = wallToDrive(profile, options);
    const { play } = options;
    const playback = play === undefined ? undefined : new (await import('./playback.js')).Playback(options);
    const bridge = new Bridge(profile, wall, options, playback, await playback?.play(play!, wall));
    try {
      await bridge.#prepareClips(wall);
      await bridge.#sign.prepare(wall);
      // Sockets first, so that a second bridge started by mistake fails before it has emptied any file.
      await bridge.#input.open(options.record);
      bridge.#outputs.follow(bridge.wall);
      await bridge.#outputs.filesOpened();
      await bridge.#startDemo();
    } catch (error) {
      await bridge.stop().catch(() => undefined);
      throw error;
    }
    bridge.#ticker.start();
    bridge.#sign.report();
    return bridge;
  }

  /** The wall that it drives: with `modules`, only that part. */
  get wall(): Wall {
    return this.#engine.wall;
  }

  /** The whole wall, as its profile has it. */
  get profile(): Wall {
    return this.session.running;
  }

  status(): Status {
    const nowMs = performance.now();
    const { receiver, ticks, missedTicks, compositor, master } = this.#engine;
    const { packets, drops, frames, framesSkipped } = receiver.counts;
    return {
      name: this.wall.name,
      uptimeMs: Math.round(nowMs - this.#startMs),
      ...inputStatus(this.#engine, nowMs),
      unpatched: receiver.unusedTraffic.unpatched(nowMs),
      announced: receiver.unusedTraffic.announced(nowMs),
      reader: this.#input.readerName,
      packets,
      drops,
      outputs: this.#outputs.statuses,
      timing: { fps: this.wall.fps, ticks, missedTicks, frames, framesSkipped, ...this.#meter.rates },
      pattern: compositor.testPattern.pattern,
      master: { level: master.level, blackout: master.isBlackout, desk: compositor.deskLevel },
      idle: compositor.idle.isShown,
      playing: compositor.clips.playing,
      control: compositor.control.status,
      ...this.#sign.status,
      warnings: [...this.#warnings(nowMs), ...this.session.warnings(nowMs)],
    };
  }

  picture(): Picture {
    const preview = this.#previews.get(this.wall) ?? new Preview(this.wall);
    this.#previews.set(this.wall, preview);
    return preview.draw(this.#engine.state());
  }

  /** The levels of the last tick, from which another thread can draw the wall. The next tick writes over them. */
  levels(): WallState {
    return this.#engine.state();
  }

  tracePixel(x: number, y: number): PixelTrace | undefined {
    return tracePixel(this.#engine, x, y);
  }

  channelValues(universe: number): Uint8Array | undefined {
    return channelValues(this.#engine, universe);
  }

  resetCounters(): void {
    BRIDGE_COMMANDS.resetCounters.run(this.#target);
  }

  /** `where` is one module's address, or options. Throws an InputError, and changes nothing, if any is wrong. */
  setPattern(name: string, where?: number | PatternOptions): void {
    const options = { ...(typeof where === 'object' ? where : { module: where }) };
    BRIDGE_COMMANDS.setPattern.run(this.#target, { ...options, name, module: options.module ?? null });
  }

  clearPattern(): void {
    BRIDGE_COMMANDS.clearPattern.run(this.#target);
  }

  /** The grand master, from 0 to 255. It ends a blackout, and lasts through reloads. */
  setMaster(level: number): void {
    BRIDGE_COMMANDS.setMaster.run(this.#target, { level });
  }

  /** Darkens the wall, or brings back the master's level. */
  setBlackout(isOn: boolean): void {
    this.commands.setMaster!.call({ blackout: isOn });
  }

  /** Plays one of the wall's clips from its start. Throws an InputError if it has none of that name. */
  playClip(name: string, options: FadeOptions = {}): void {
    this.commands.playClip!.call({ ...options, clip: name });
  }

  /** Shows a program's own pixels, until the next call of this, `playClip` or `stopClip`. They are copied. */
  show({ width, height, rgb }: Picture, options: ShowOptions = {}): void {
    this.commands.show!.call({ ...options, width, height, rgb });
  }

  stopClip(options: FadeOptions = {}): void {
    this.commands.stopClip!.call(options);
  }

  /** Holds a module at drive levels, over everything else. It is not part of the library's API. */
  holdLevels(address: number, levels: readonly number[]): void {
    this.#engine.compositor.heldLevels.set(address, levels);
    this.#ticker.resumeTicks();
  }

  /** True once the levels that are held have gone to the module's boards. It is not part of the library's API. */
  hasSentLevels(address: number): boolean {
    return this.#engine.compositor.heldLevels.isShown && this.#outputs.hasSent(address);
  }

  /**
   * Changes to the wall that `load` gives, with no gap in the picture. If that throws, or its sockets cannot be
   * opened, the old wall stays, the cause is reported, and this resolves to false.
   */
  reload(load: () => Wall | Promise<Wall>): Promise<boolean> {
    // A program's `load` may never end, or may call `tryOut`, so it must not hold the session's queue.
    return this.#loadInOrder(async () => {
      const loading = (async () => (this.#stopping ? this.profile : load()))();
      await loading.catch(() => undefined);
      return this.session.reload(() => loading);
    });
  }

  /** Changes to a wall as `reload` does, but reports nothing, and rejects with the cause if it cannot. */
  tryOut(profile: Wall): Promise<void> {
    return this.session
      .applyDraft(() => ({ wall: profile }))
      .catch((refusal: unknown) => {
        throw (refusal as Error).cause;
      });
  }

  /** Sends what `onExit` asks for and closes everything. Rejects with a RunError if a file could not be written. */
  stop(): Promise<void> {
    return (this.#stopping ??= this.#stop());
  }

  async #stop(): Promise<void> {
    await this.session.close();
    this.#ticker.stop();
    this.#playback?.close();
    await Promise.all([this.#demo?.stop(), this.#input.close(), this.#remembered.close(), this.#sign.close()]);
    await this.#outputs.close();
    const failure = this.#outputs.failure ?? this.#input.recordingFailure;
    if (failure !== undefined) throw new RunError(failure);
  }

  async #prepareClips({ clips, idle }: Wall): Promise<void> {
    if (clips.length === 0 && !idle) return;
    this.#playback ??= new (await import('./playback.js')).Playback(this.#options);
    this.#engine.compositor.clips.opener = this.#playback.clips;
  }

  /** The moves are read when their turn comes, because the desk may make more meanwhile. */
  async #queueMoves(): Promise<void> {
    if (this.#isMoveQueued) return;
    this.#isMoveQueued = true;
    let moves: ChannelMoves = new Map();
    await this.session.adjust(() => {
      this.#isMoveQueued = false;
      moves = new Map(this.#engine.node.responders.moves);
      return moves.size > 0 ? (wall) => moveModules(wall, moves) : undefined;
    });
    if (moves.size > 0 && !this.#stopping) this.#options.onReaddress?.(moves);
  }

  #onChoice(): void {
    this.#ticker.resumeTicks();
    this.#remembered.update();
    const isChosen = this.#engine.compositor.clips.hasChosen('operator');
    if (!this.#options.demo || isChosen === this.#isDemoPaused) return;
    // The demo is a desk, so it would cover the clip.
    this.#isDemoPaused = isChosen;
    const follow = async (): Promise<void> => {
      await this.#demo?.stop();
      this.#engine.receiver.demo.removeDemo();
      await this.#startDemo();
    };
    this.session.enqueue(follow).catch(() => undefined);
  }

  async #startDemo(): Promise<void> {
    const { receiver } = this.#engine;
    if (!this.#options.demo || receiver.demo.isOver || this.#isDemoPaused || this.#stopping) return;
    const { startDemo } = await import('../sender/demo.js');
    receiver.demo.removeDemo();
    this.#demo = startDemo(receiver, await this.#input.openPrivatePort(), this.#notify);
  }

  #beforeTick(nowMs: number): void {
    this.#sign.beforeTick();
    if (nowMs < this.#reviewDueMs) return;
    this.#reviewDueMs = nowMs + REVIEW_EVERY_MS;
    setImmediate(() => this.#review(performance.now()));
  }

  #send(frameMs: number | undefined): void {
    this.#outputs.tick();
    this.#input.afterTick();
    this.#sign.afterTick();
    if (frameMs === undefined) return;
    this.#postFrameGap.begin();
    const nowMs = performance.now();
    this.#meter.noteFrame(nowMs - frameMs);
    if (!this.#input.hasKernelTimes) this.#engine.receiver.discountBusyTime(nowMs - this.#engine.state().nowMs);
  }

  #review(nowMs: number): void {
    this.#meter.closeWindow(this.#engine.receiver.counts.packets, nowMs);
    this.#input.review(nowMs);
    this.#remembered.update();
    const warnings = this.#warnings(nowMs);
    this.#warningLog.review(warnings);
    this.#flapFilter.review(nowMs);
    this.#sign.review(warnings, nowMs);
  }

  #warnings(nowMs: number): Warning[] {
    const { health } = this.#input;
    return [
      ...diagnose(this.#engine, this.#outputs.statuses, health.sharedPorts, nowMs, this.session.saved),
      ...health.warnings(this.wall.universes.length, nowMs),
      ...this.#outputs.warnings,
      ...this.#remembered.warnings,
      ...this.#sign.warnings,
    ];
  }
}

/** Listens for consoles and drives the wall until it is stopped. */
export function startBridge(wall: Wall, options: BridgeOptions = {}): Promise<Bridge> {
  return Bridge.start(wall, options);
}
