import type { Module, Wall } from '../model/wall.js';
import { byPosition } from '../wall/geometry.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import { readWall } from '../profile/wall.js';
import { listOf, newEntry, replaceWithList, setKeys } from './yaml-edits.js';
import type { SavedProfile } from './profile-store.js';
import { amendText, readDocument } from './profile-text.js';

const wallOf = ({ file, text }: SavedProfile): Wall => readWall(file, { text, isIdleOptional: true });

/** A profile's text with some modules at other channels, and every other module where it was. */
export function readdressText(saved: SavedProfile, moves: ChannelMoves): string {
  const { modules, patch } = wallOf(saved);
  const inOrder = patch.order === 'position' ? modules.toSorted(byPosition) : modules;
  // A module with no channel of its own follows the one before, so the next one after a move needs its own too.
  const pinned = inOrder.filter(
    ({ address }, rank) => moves.has(address) || moves.has(inOrder[rank - 1]?.address ?? -1),
  );
  const keys = pinned.map(
    ({ address, universe, channel }) => [address, { universe, channel: moves.get(address) ?? channel }] as const,
  );
  return withModuleKeys(saved, modules, keys);
}

export function relabelText(saved: SavedProfile, labels: ReadonlyMap<number, string>): string {
  const keys = [...labels].map(([address, label]) => [address, { label }] as const);
  return withModuleKeys(saved, wallOf(saved).modules, keys);
}

/** Sets keys of modules, by address. A grid becomes a list first. */
function withModuleKeys(
  saved: SavedProfile,
  modules: readonly Module[],
  keys: readonly (readonly [number, Record<string, unknown>])[],
): string {
  const document = readDocument(saved.text);
  replaceWithList(document, 'grid', 'modules');
  const list = listOf(document, 'modules');
  if (list.items.length === 0) list.items = modules.map(({ address, x, y }) => newEntry(document, { address, x, y }));
  const written = list.toJS(document) as { address: unknown }[];
  const entries = new Map(written.map(({ address }, index) => [Number(address), list.items[index]!]));
  for (const [address, values] of keys) if (entries.has(address)) setKeys(entries.get(address)!, values);
  return amendText({ ...saved, text: document.toString() }, []);
}
