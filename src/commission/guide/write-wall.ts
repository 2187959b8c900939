// Turns a plan into the text of a wall profile, by changing as little of the saved text as it can.
import { isDeepStrictEqual } from 'node:util';
import type { Placement } from '../../model/wall.js';
import { emptyAddresses, placeAddresses } from '../../wall/empty-places.js';
import { GRID_ORDERS, gridPlacements } from '../../wall/geometry.js';
import type { OwnPatch } from '../../wall/layouts.js';
import { keptChannels } from './kept-channels.js';
import { numberModules, rangesKey, type Numbering } from './numbering.js';
import { inReadingOrder, moduleKey, NO_LAYOUT_KEYS, placedOn, type Cell, type Placed, type Plan } from './plan.js';
import { rising } from './questions.js';
import { gridLines, type SavedWall } from './saved-wall.js';
import { editProfile, setKeys } from '../../store/edits/edit-profile.js';
import type { Keys } from '../../store/edits/values.js';

const PATCH_DEFAULTS: Readonly<Record<string, unknown>> = { channel: 1, laterChannel: 1, snake: false };

const byAddress = (a: Placement, b: Placement): number => a.address - b.address;
const placementOf = ({ address, x, y, rotate, flip }: Placement): Placement => ({ address, x, y, rotate, flip });

interface Entry {
  readonly cell: Cell;
  /** Absent for an empty place. */
  readonly module?: Placed;
  readonly placement: Placement;
  /** Absent where what the file says still holds. */
  readonly ownPatch?: OwnPatch;
  readonly isReplaced: boolean;
}

/** The plan's modules and empty places in position order. An empty place keeps its address unless a module has it. */
function entriesOf(plan: Plan, saved: SavedWall, { addresses }: Numbering): Entry[] {
  const empty = saved.emptyPlaces(plan);
  const lines = gridLines(plan, saved.wall.panel, empty);
  const taken = new Set(addresses.values());
  let highest = Math.max(...taken, ...empty.map(({ place }) => place.address));
  const places = inReadingOrder([
    ...plan.placed.map((module) => ({ ...module, module, address: addresses.get(moduleKey(module))! })),
    ...empty.map(({ place: { address }, ...cell }) => {
      return { ...cell, module: undefined, address: taken.has(address) ? ++highest : address };
    }),
  ]);
  const { layout } = saved.wall.patch;
  const keepsLayout = plan.desk.layout === undefined;
  const keepsAddresses =
    saved.plan.placed.length > 0 &&
    places.length === placeAddresses(saved.wall).length &&
    places.every((place) => saved.placeAt(place)?.address === place.address);
  const ownPatches = keepsLayout && (layout === 'modules' || layout === 'stream') ? keptChannels(places, saved) : [];
  return places.map(({ column, row, rotate, flip, module, address }, index) => ({
    cell: { column, row },
    module,
    placement: { address, x: lines.x[column]!, y: lines.y[row]!, rotate, flip },
    ownPatch: keepsLayout && keepsAddresses ? undefined : (ownPatches[index] ?? {}),
    isReplaced: plan.boards.some(({ id, replaced }) => id === module?.board && replaced.includes(module.wire)),
  }));
}

/** Keeps a wall that is written as a grid that way, while it is one. */
function writeGrid(profile: Keys, plan: Plan, saved: SavedWall, entries: readonly Entry[]): boolean {
  if (!profile.grid || entries.some(({ module, ownPatch }) => !module || ownPatch?.universe !== undefined))
    return false;
  const { columns, rows } = plan;
  if (entries.length !== columns * rows) return false;
  const placements = entries.map(({ placement }) => placement).sort(byAddress);
  const order = GRID_ORDERS.find((each) =>
    isDeepStrictEqual(gridPlacements(columns, rows, each, saved.wall.panel), placements),
  );
  const grid = profile.grid as Keys;
  // The usual order need not be named, so a grid such as `6x2` stays that short.
  if (order) setKeys(grid, { columns, rows, ...((order !== 'rows' || 'order' in grid) && { order }) });
  return order !== undefined;
}

/** An entry, with its comments and channels, stays with its place. A calibration goes with its module. */
function writeList(profile: Keys, saved: SavedWall, entries: readonly Entry[]): void {
  delete profile.grid;
  const list = (profile.modules ?? []) as Keys[];
  const values = list.map(({ address, panel }) => ({ address, panel }));
  const indexes = new Map(values.map(({ address }, index) => [Number(address), index]));
  const indexOf = (module: Pick<Placement, 'address'> | undefined): number =>
    indexes.get(module?.address ?? -1) ?? Infinity;
  // A wall with no boards was driven by --out, which sends its addresses as they are.
  const goesByAddress = entries.every(({ module, placement }) => !module || module.wire === placement.address);
  const wasEmpty = emptyAddresses(saved.wall);
  const calibrated = ({ cell, module }: Entry): Pick<Placement, 'address'> | undefined => {
    const place = saved.placeAt(cell);
    if (!module) return place && wasEmpty.has(place.address) ? place : undefined;
    if (saved.plan.boards.length > 0) return saved.moduleOf(module);
    return goesByAddress ? { address: module.wire } : place;
  };
  const written = entries.map((entry) => {
    const { cell, module, placement, ownPatch, isReplaced } = entry;
    const index = indexOf(saved.placeAt(cell));
    const node = list[index] ?? {};
    setKeys(node, {
      ...placement,
      rotate: placement.rotate === 0 ? undefined : placement.rotate,
      flip: placement.flip ? true : undefined,
      ...(ownPatch && { universe: ownPatch.universe, channel: ownPatch.channel }),
      panel: isReplaced ? undefined : values[indexOf(calibrated(entry))]?.panel,
      empty: module ? undefined : true,
    });
    return { index, node };
  });
  const isGrown = written.some(({ index }) => index === Infinity);
  profile.modules = (isGrown ? written : written.toSorted((a, b) => a.index - b.index)).map(({ node }) => node);
}

/** By board id, the empty places of each saved board that has lost all its modules. It stays, for when they return. */
function waitingBoards(plan: Plan, saved: SavedWall, entries: readonly Entry[]): Map<number, number[]> {
  const empty = entries.filter(({ module }) => !module);
  return new Map(
    plan.boards.flatMap((board) => {
      const output = saved.wall.outputs[board.id];
      if (!output || placedOn(plan, board).length > 0) return [];
      const own = new Set(output.counted ?? output.addresses);
      const places = empty.filter(({ cell }) => own.has(saved.placeAt(cell)?.address ?? -1));
      return places.length > 0 ? [[board.id, rising(places.map(({ placement }) => placement.address))] as const] : [];
    }),
  );
}

function writeOutputs(
  profile: Keys,
  plan: Plan,
  saved: SavedWall,
  { outputs }: Numbering,
  entries: readonly Entry[],
): void {
  const waiting = waitingBoards(plan, saved, entries);
  const nodes = new Map(((profile.outputs ?? []) as Keys[]).entries());
  const savedIds = new Map(
    saved.wall.outputs.flatMap(({ target }, id) =>
      plan.boards.some((board) => board.id === id) ? [] : [[target.text, id] as const],
    ),
  );
  const inUse = plan.boards.filter((board) => placedOn(plan, board).length > 0 || waiting.has(board.id));
  for (const { id } of saved.plan.boards) if (!inUse.some((board) => board.id === id)) nodes.delete(id);
  for (const { id, to } of inUse) {
    // An output that only repeated another's modules becomes this board, and is not listed twice.
    const key = id < 0 ? (savedIds.get(to) ?? id) : id;
    const node = nodes.get(key) ?? {};
    setKeys(node, { to, ...outputs.get(id), ...(waiting.has(id) && { modules: rangesKey(waiting.get(id)!) }) });
    // An output that names no modules has all of them, which would now take in another board's.
    if (inUse.length > 1)
      node.modules ??= rangesKey(saved.wall.outputs[id]!.counted ?? saved.wall.outputs[id]!.addresses);
    nodes.set(key, node);
  }
  if (nodes.size > 0 || profile.outputs) profile.outputs = [...nodes.values()];
}

/** True if the modules' channels were given out anew, in position order. */
function writeModules(profile: Keys, plan: Plan, saved: SavedWall): boolean {
  const numbering = numberModules(plan.boards, plan.placed, saved);
  const entries = entriesOf(plan, saved, numbering);
  const hasNewChannels = entries.some(({ ownPatch }) => ownPatch);
  const placements = entries.flatMap(({ module, placement }) => (module ? placement : []));
  const isAsSaved =
    !hasNewChannels &&
    !entries.some(({ isReplaced }) => isReplaced) &&
    isDeepStrictEqual(placements.sort(byAddress), saved.wall.modules.map(placementOf));
  if (!isAsSaved && !writeGrid(profile, plan, saved, entries)) writeList(profile, saved, entries);
  writeOutputs(profile, plan, saved, numbering, entries);
  return hasNewChannels;
}

function writePatch(profile: Keys, { desk }: Plan, saved: SavedWall, areModulesNew: boolean): void {
  const layout = desk.layout ?? saved.wall.patch.layout;
  const keys: Record<string, unknown> = desk.layout ? { ...NO_LAYOUT_KEYS, map: undefined } : {};
  if (desk.layout === 'modules') keys.scale = undefined;
  if (desk.layout ?? (areModulesNew && layout === 'modules'))
    keys.order = layout === 'modules' ? 'position' : undefined;
  for (const [key, value] of Object.entries(desk)) keys[key] = value === PATCH_DEFAULTS[key] ? undefined : value;
  const patch = setKeys((profile.patch ?? {}) as Keys, keys);
  if (Object.keys(patch).length > 0) profile.patch = patch;
}

/** Until a module is placed, the saved modules and outputs stand. */
export function writeWall(plan: Plan, saved: SavedWall): string {
  const text = editProfile(saved.plainText, (profile) => {
    if (plan.name !== saved.plan.name) profile.name = plan.name;
    writePatch(profile, plan, saved, plan.placed.length > 0 && writeModules(profile, plan, saved));
  });
  if (text === saved.plainText) return saved.text;
  return saved.text.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
}
