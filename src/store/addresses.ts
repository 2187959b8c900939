import { byPosition } from '../wall/geometry.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import { readWall } from '../profile/wall.js';
import { listOf, newEntry, replaceWithList, setKeys } from './yaml-edits.js';
import type { SavedProfile } from './profile-store.js';
import { amendText, readDocument } from './profile-text.js';

/** A profile's text with some modules at other channels, and every other module where it was. */
export function readdressText(saved: SavedProfile, moves: ChannelMoves): string {
  const { modules, patch } = readWall(saved.file, { text: saved.text, isIdleOptional: true });
  const inOrder = patch.order === 'position' ? modules.toSorted(byPosition) : modules;
  // A module with no channel of its own follows the one before, so the next one after a move needs its own too.
  const pinned = inOrder.filter(
    ({ address }, rank) => moves.has(address) || moves.has(inOrder[rank - 1]?.address ?? -1),
  );

  const document = readDocument(saved.text);
  replaceWithList(document, 'grid', 'modules');
  const list = listOf(document, 'modules');
  if (list.items.length === 0) list.items = modules.map(({ address, x, y }) => newEntry(document, { address, x, y }));
  const written = list.toJS(document) as { address: unknown }[];
  const entries = new Map(written.map(({ address }, index) => [Number(address), list.items[index]!]));
  for (const { address, universe, channel } of pinned)
    setKeys(entries.get(address)!, { universe, channel: moves.get(address) ?? channel });
  return amendText({ ...saved, text: document.toString() }, []);
}
