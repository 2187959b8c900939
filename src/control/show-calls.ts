// All that the viewers ask of the show's thread. Each answer is a copy of something that is already there.
import { Refusal } from '../common/errors.js';
import type { Picture } from '../common/picture.js';
import type { PixelTrace } from '../model/status.js';
import type { WallState } from '../model/wall-state.js';
import type { Wall } from '../model/wall.js';
import type { Downloads } from './downloads/downloads.js';
import type { ProfileStore } from '../store/profile-store.js';
import type { MonitorHost } from './host.js';
import { toShared } from '../threads/calls.js';

export interface ShowParts {
  readonly host: MonitorHost;
  /** A program's own, or those of `ewd-bridge export`. */
  readonly downloads?: Downloads | 'console files';
  readonly store?: ProfileStore;
  /** True lets the holder of the token save to `store`. */
  readonly editable?: boolean;
}

/** A wall crosses only once: with the first answer after it has changed. */
export interface WithWall<Value> {
  readonly newWall: Wall | undefined;
  readonly value: Value;
}

export interface ShowCalls extends Pick<MonitorHost, 'resetCounters' | 'setPattern' | 'clearPattern'> {
  ping(): void;
  wall(): WithWall<undefined>;
  /** Undefined if it is the same as the wall. */
  profile(): WithWall<Wall | undefined>;
  /** As JSON, which crosses faster than the objects would. */
  status(): WithWall<string>;
  /** The levels are in shared memory, which the next call writes over. */
  look(): WithWall<WallState | Picture>;
  tracePixel(x: number, y: number): PixelTrace | undefined;
  channelValues(universe: number): Uint8Array | undefined;
  setMaster(level: number): void;
  buildDownload: Downloads['build'];
  store(method: string, args: unknown[]): Promise<unknown>;
  report(cause: string): void;
}

/** A view takes its whole buffer with it to another thread. */
const alone = (view: Uint8Array): Uint8Array => (view.length === view.buffer.byteLength ? view : new Uint8Array(view));

export function showCalls({ host, downloads, store }: ShowParts, report: (cause: string) => void): ShowCalls {
  let sentWall: Wall | undefined;
  let levels: Uint8Array | undefined;
  const withWall = <Value>(value: Value): WithWall<Value> => {
    const newWall = host.wall === sentWall ? undefined : host.wall;
    sentWall = host.wall;
    return { newWall, value };
  };
  return {
    ping: () => undefined,
    wall: () => withWall(undefined),
    profile: () => withWall(host.profile === host.wall ? undefined : host.profile),
    status: () => withWall(JSON.stringify(host.status())),
    look() {
      const state = host.levels?.();
      if (!state) return withWall(host.picture());
      if (levels?.length === state.levels.length) levels.set(state.levels);
      else levels = toShared(state.levels);
      return withWall({ ...state, levels, revisions: state.revisions.slice() });
    },
    tracePixel: (x, y) => host.tracePixel(x, y),
    channelValues(universe) {
      const values = host.channelValues(universe);
      return values && alone(values);
    },
    resetCounters: () => host.resetCounters(),
    setPattern: (...args) => host.setPattern(...args),
    clearPattern: () => host.clearPattern(),
    setMaster(level) {
      if (!host.setMaster) throw new Refusal('not-found', 'This program has no master');
      host.setMaster(level);
    },
    buildDownload: (format) => (downloads as Downloads).build(format),
    store(method, args) {
      if (!store) throw new Refusal('not-found', "This program does not share its wall's profile");
      return (store as unknown as Record<string, (...args: unknown[]) => Promise<unknown>>)[method]!(...args);
    },
    report,
  };
}
