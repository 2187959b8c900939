import { CONTROL_ADDRESS } from '../model/control.js';
import type { Module, Wall } from '../model/wall.js';
import { withEveryPlace } from '../wall/empty-places.js';
import { byPosition } from '../wall/geometry.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import { readWall } from '../profile/wall.js';
import { editProfile, setKeys } from './edits/edit-profile.js';
import type { Keys } from './edits/values.js';
import type { SavedProfile } from './profile-store.js';

type Profile = Pick<SavedProfile, 'file' | 'text'>;

const wallOf = ({ file, text }: Profile): Wall => readWall(file, { text, isIdleOptional: true });

/** A profile's text with some modules, or the control fixture, at other channels, and every other module where it was. */
export function readdressText(saved: Profile, moves: ChannelMoves): string {
  const { modules, patch } = withEveryPlace(wallOf(saved));
  const inOrder = patch.order === 'position' ? modules.toSorted(byPosition) : modules;
  // A module with no channel of its own follows the one before, so the next one after a move needs its own too.
  const isMoved = (module: Module | undefined): boolean => module !== undefined && moves.has(module.address);
  const pinned = inOrder.filter((module, rank) => isMoved(module) || isMoved(inOrder[rank - 1]));
  const keys = pinned.map(
    ({ address, universe, channel }) => [address, { universe, channel: moves.get(address) ?? channel }] as const,
  );
  const values = new Map<number, Keys>(keys);
  if (moves.has(CONTROL_ADDRESS)) values.set(CONTROL_ADDRESS, { channel: moves.get(CONTROL_ADDRESS) });
  return withDeviceKeys(saved.text, modules, values);
}

export function relabelText(saved: Profile, labels: ReadonlyMap<number, string>): string {
  const keys = [...labels].map(([address, label]) => [address, { label }] as const);
  return withDeviceKeys(saved.text, wallOf(saved).modules, new Map(keys));
}

/** Sets keys of modules, by address, and of the control fixture. For a module, a grid becomes a list first. */
function withDeviceKeys(text: string, modules: readonly Module[], values: ReadonlyMap<number, Keys>): string {
  return editProfile(text, (keys) => {
    const control = (keys.patch as Keys | undefined)?.control as Keys | undefined;
    if (control) setKeys(control, values.get(CONTROL_ADDRESS) ?? {});
    if ([...values.keys()].every((address) => address === CONTROL_ADDRESS)) return;
    delete keys.grid;
    keys.modules ??= modules.map(({ address, x, y }) => ({ address, x, y }));
    for (const entry of keys.modules as Keys[]) setKeys(entry, values.get(Number(entry.address)) ?? {});
  });
}
