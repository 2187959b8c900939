import type { Notify } from '../../common/notice.js';
import type { Engine } from '../../engine/engine.js';
import { isDeadBoard } from '../../model/health.js';
import type { Status, Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import { temperatureWarning } from '../../wall/temperature.js';
import type { BridgeOptions } from '../options.js';
import { stateFilePath } from '../remembered-state.js';
import type { PlayLog, Shown } from './play-log.js';
import type { RemoteHost, RemoteLink } from './remote-link.js';
import type { Scheduler } from './scheduler.js';

/** What a wall needs to run by itself: its schedule, proof of play, alerts and remote control. Each loads when it is wanted. */
export class Sign {
  scheduler: Scheduler | undefined;
  playLog: PlayLog | undefined;
  remote: RemoteLink | undefined;
  /** Degrees Celsius, once it has been told. This outranks the profile's, through reloads. */
  temperature: number | undefined;

  readonly #host: RemoteHost;
  readonly #engine: Engine;
  readonly #options: BridgeOptions;
  readonly #notify: Notify;
  #startRemote: (() => RemoteLink) | undefined;
  #remoteClosed: Promise<void> | undefined;
  #hasDeadBoard = false;

  constructor(host: RemoteHost, engine: Engine, options: BridgeOptions, notify: Notify) {
    this.#host = host;
    this.#engine = engine;
    this.#options = options;
    this.#notify = notify;
  }

  get status(): Pick<Status, 'schedule' | 'remote' | 'temperature'> {
    const { schedule } = this.#engine.wall;
    return {
      schedule: schedule && this.scheduler?.status(schedule),
      remote: this.remote?.status,
      temperature: this.temperature,
    };
  }

  get warnings(): Warning[] {
    const clock = this.#engine.wall.schedule && this.scheduler?.clock.warning;
    return [
      clock,
      temperatureWarning(this.#engine.wall, this.temperature),
      this.playLog?.warning,
      ...(this.remote?.warnings ?? []),
    ].filter((warning) => warning !== undefined);
  }

  /** Loads what a wall needs, before it runs. */
  async prepare(wall: Wall): Promise<void> {
    const pathOf = (name: string): string | undefined => stateFilePath(wall, this.#options, name);
    if (wall.schedule) {
      const [{ Scheduler }, { TrustedClock }] = await Promise.all([
        import('./scheduler.js'),
        import('./trusted-clock.js'),
      ]);
      this.scheduler ??= new Scheduler(
        this.#engine.compositor.clips,
        new TrustedClock(pathOf('clock.json')),
        this.#notify,
      );
      void this.scheduler.clock.review(performance.now());
      this.scheduler.timetableOf(wall.schedule);
    }
    if (wall.clips.length > 0) this.playLog ??= new (await import('./play-log.js')).PlayLog(pathOf('played.csv'));
    if (!wall.remote) return;
    const { RemoteLink } = await import('./remote-link.js');
    const options = { bind: this.#options.bind, alertFiles: pathOf('alerts') };
    this.#startRemote = () => new RemoteLink(this.#host, options, this.#notify);
  }

  beforeTick(): void {
    this.scheduler?.follow(this.#engine.wall.schedule);
  }

  afterTick(): void {
    this.playLog?.note(this.#shown(), performance.now());
  }

  /** To be called every second. */
  review(warnings: readonly Warning[], nowMs: number): void {
    this.#hasDeadBoard = warnings.some(isDeadBoard);
    if (this.#engine.wall.schedule) void this.scheduler?.clock.review(nowMs);
    this.report();
  }

  /** Tells the adapters of a change, and starts or ends their thread as the wall calls for. */
  report(): void {
    const { remote } = this.#engine.wall;
    if (remote && this.#startRemote) this.remote ??= this.#startRemote();
    else if (this.remote) [this.#remoteClosed, this.remote] = [this.remote.close(), undefined];
    void this.remote?.report();
  }

  async close(): Promise<void> {
    this.#startRemote = undefined;
    this.report();
    await Promise.all([this.#remoteClosed, this.playLog?.close(performance.now()), this.scheduler?.clock.save()]);
  }

  #shown(): Shown | undefined {
    const { compositor, node, master } = this.#engine;
    const { playing } = compositor.clips;
    const isIdle = compositor.idle.isShown;
    if (!playing && !compositor.fallback && !compositor.isDriven) return undefined;
    const marks = [
      (compositor.isDriven || playing?.by === 'desk') && 'desk',
      (master.level === 0 || compositor.deskLevel === 0) && 'blackout',
      (compositor.testPattern.pattern !== null || node.responders.identifying.size > 0) && 'pattern',
      this.#hasDeadBoard && 'dead-board',
      this.#engine.wall.isOutsideTables && 'temperature-outside',
      this.#engine.wall.schedule && !this.scheduler?.clock.isTrusted && 'clock-untrusted',
    ];
    const by = playing?.by ?? (isIdle ? 'idle' : compositor.fallback ? 'play' : 'desk');
    return { clip: playing?.clip ?? '', item: playing?.item ?? '', by, marks: marks.filter(Boolean).join(' ') };
  }
}
