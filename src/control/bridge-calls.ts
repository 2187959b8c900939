// What the monitor's thread may ask of the show's. Apart from commands, each answer is a copy of what is already there.
import type { Picture } from '../common/picture.js';
import type { WallState } from '../model/wall-state.js';
import type { Wall } from '../model/wall.js';
import { toShared } from '../threads/calls.js';
import type { Controller } from './commands.js';
import type { Downloads, MonitorHost } from './host.js';

/** A wall crosses only once: with the first answer after it has changed. */
export interface WithWall<Value> {
  readonly newWall: Wall | undefined;
  readonly value: Value;
}

export interface BridgeCalls {
  command(name: string, input: unknown): unknown;
  wall(): WithWall<undefined>;
  /** Undefined if it is the same as the wall. */
  profile(): WithWall<Wall | undefined>;
  /** As JSON, which crosses faster than the objects would. */
  status(): WithWall<string>;
  /** The levels are in shared memory, which the next call writes over. */
  levelsOrPicture(): WithWall<WallState | Picture>;
  buildDownload: Downloads['build'];
  report(cause: string): void;
}

export function bridgeCalls(
  host: MonitorHost,
  controller: Controller,
  own: Pick<BridgeCalls, 'buildDownload' | 'report'>,
): BridgeCalls {
  let sentWall: Wall | undefined;
  let levels: Uint8Array | undefined;
  const withWall = <Value>(value: Value): WithWall<Value> => {
    const newWall = host.wall === sentWall ? undefined : host.wall;
    sentWall = host.wall;
    return { newWall, value };
  };
  return {
    ...own,
    command: (name, input) => controller.commands[name]!.call(input),
    wall: () => withWall(undefined),
    profile: () => withWall(host.profile === host.wall ? undefined : host.profile),
    status: () => withWall(JSON.stringify(controller.status())),
    levelsOrPicture() {
      const state = host.levels?.();
      if (!state) return withWall(host.picture());
      if (levels?.length === state.levels.length) levels.set(state.levels);
      else levels = toShared(state.levels);
      return withWall({ ...state, levels, revisions: state.revisions.slice() });
    },
  };
}
