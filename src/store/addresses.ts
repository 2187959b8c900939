import type { Module, Wall } from '../model/wall.js';
import { byPosition } from '../wall/geometry.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import { readWall } from '../profile/wall.js';
import { editProfile, setKeys } from './edits/edit-profile.js';
import type { Keys } from './edits/values.js';
import type { SavedProfile } from './profile-store.js';

type Profile = Pick<SavedProfile, 'file' | 'text'>;

const wallOf = ({ file, text }: Profile): Wall => readWall(file, { text, isIdleOptional: true });

/** A profile's text with some modules at other channels, and every other module where it was. */
export function readdressText(saved: Profile, moves: ChannelMoves): string {
  const { modules, patch } = wallOf(saved);
  const inOrder = patch.order === 'position' ? modules.toSorted(byPosition) : modules;
  // A module with no channel of its own follows the one before, so the next one after a move needs its own too.
  const pinned = inOrder.filter(
    ({ address }, rank) => moves.has(address) || moves.has(inOrder[rank - 1]?.address ?? -1),
  );
  const keys = pinned.map(
    ({ address, universe, channel }) => [address, { universe, channel: moves.get(address) ?? channel }] as const,
  );
  return withModuleKeys(saved.text, modules, new Map(keys));
}

export function relabelText(saved: Profile, labels: ReadonlyMap<number, string>): string {
  const keys = [...labels].map(([address, label]) => [address, { label }] as const);
  return withModuleKeys(saved.text, wallOf(saved).modules, new Map(keys));
}

/** Sets keys of modules, by address. A grid becomes a list first. */
function withModuleKeys(text: string, modules: readonly Module[], values: ReadonlyMap<number, Keys>): string {
  return editProfile(text, (keys) => {
    delete keys.grid;
    keys.modules ??= modules.map(({ address, x, y }) => ({ address, x, y }));
    for (const entry of keys.modules as Keys[]) setKeys(entry, values.get(Number(entry.address)) ?? {});
  });
}
