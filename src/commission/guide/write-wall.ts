// Turns a plan into the text of a wall profile, by changing as little of the saved text as it can.
import { isDeepStrictEqual } from 'node:util';
import type { Placement } from '../../model/wall.js';
import { GRID_ORDERS, gridPlacements } from '../../wall/geometry.js';
import type { OwnPatch } from '../../wall/layouts.js';
import { keptChannels, numberModules, rangesKey, type Numbering } from './numbering.js';
import { inReadingOrder, moduleKey, placedOn, type Placed, type Plan } from './plan.js';
import { gridLines, type SavedWall } from './saved-wall.js';
import { editProfile, setKeys } from '../../store/edits/edit-profile.js';
import type { Keys } from '../../store/edits/values.js';

const PATCH_DEFAULTS: Readonly<Record<string, unknown>> = { channel: 1, snake: false };

const byAddress = (a: Placement, b: Placement): number => a.address - b.address;
const placementOf = ({ address, x, y, rotate, flip }: Placement): Placement => ({ address, x, y, rotate, flip });

interface Entry {
  readonly module: Placed;
  readonly placement: Placement;
  readonly ownPatch: OwnPatch;
  readonly isReplaced: boolean;
}

/** The plan's modules in position order. */
function entriesOf(plan: Plan, saved: SavedWall, { addresses }: Numbering): Entry[] {
  const lines = gridLines(plan, saved.wall.panel);
  const inOrder = inReadingOrder(plan.placed);
  const { layout, channel } = saved.wall.patch;
  const keepsChannels = layout === 'modules' && plan.desk.layout === undefined;
  const ownPatches = keepsChannels ? keptChannels(inOrder, saved, channel) : [];
  return inOrder.map((module, index) => {
    const { column, row, rotate, flip } = module;
    return {
      module,
      placement: { address: addresses.get(moduleKey(module))!, x: lines.x[column]!, y: lines.y[row]!, rotate, flip },
      ownPatch: ownPatches[index] ?? {},
      isReplaced: plan.boards.some(({ id, replaced }) => id === module.board && replaced.includes(module.wire)),
    };
  });
}

/** Keeps a wall that is written as a grid that way, while it is one. */
function writeGrid(profile: Keys, plan: Plan, saved: SavedWall, entries: readonly Entry[]): boolean {
  if (!profile.grid || entries.some(({ ownPatch }) => ownPatch.universe !== undefined)) return false;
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
  const goesByAddress = entries.every(({ module, placement }) => module.wire === placement.address);
  const savedModule = (module: Placed): Pick<Placement, 'address'> | undefined => {
    if (saved.plan.boards.length > 0) return saved.moduleOf(module);
    return goesByAddress ? { address: module.wire } : saved.moduleAt(module);
  };
  const written = entries.map(({ module, placement, ownPatch, isReplaced }) => {
    const index = indexOf(saved.moduleAt(module));
    const node = list[index] ?? {};
    setKeys(node, {
      ...placement,
      rotate: placement.rotate === 0 ? undefined : placement.rotate,
      flip: placement.flip ? true : undefined,
      universe: ownPatch.universe,
      channel: ownPatch.channel,
      panel: isReplaced ? undefined : values[indexOf(savedModule(module))]?.panel,
    });
    return { index, node };
  });
  const isGrown = written.some(({ index }) => index === Infinity);
  profile.modules = (isGrown ? written : written.toSorted((a, b) => a.index - b.index)).map(({ node }) => node);
}

function writeOutputs(profile: Keys, plan: Plan, saved: SavedWall, { outputs }: Numbering): void {
  const nodes = new Map(((profile.outputs ?? []) as Keys[]).entries());
  const savedIds = new Map(
    saved.wall.outputs.flatMap(({ target }, id) =>
      plan.boards.some((board) => board.id === id) ? [] : [[target.text, id] as const],
    ),
  );
  const inUse = plan.boards.filter((board) => placedOn(plan, board).length > 0);
  for (const { id } of saved.plan.boards) if (!inUse.some((board) => board.id === id)) nodes.delete(id);
  for (const { id, to } of inUse) {
    // An output that only repeated another's modules becomes this board, and is not listed twice.
    const key = id < 0 ? (savedIds.get(to) ?? id) : id;
    const node = nodes.get(key) ?? {};
    setKeys(node, { to, ...outputs.get(id) });
    // An output that names no modules has all of them, which would now take in another board's.
    if (inUse.length > 1) node.modules ??= rangesKey(saved.wall.outputs[id]!.addresses);
    nodes.set(key, node);
  }
  if (nodes.size > 0 || profile.outputs) profile.outputs = [...nodes.values()];
}

/** True if the modules' entries had to change. */
function writeModules(profile: Keys, plan: Plan, saved: SavedWall): boolean {
  const numbering = numberModules(plan.boards, plan.placed, saved);
  const entries = entriesOf(plan, saved, numbering);
  const isAsSaved =
    saved.plan.placed.length > 0 &&
    plan.desk.layout === undefined &&
    !entries.some(({ isReplaced }) => isReplaced) &&
    isDeepStrictEqual(entries.map(({ placement }) => placement).sort(byAddress), saved.wall.modules.map(placementOf));
  if (!isAsSaved && !writeGrid(profile, plan, saved, entries)) writeList(profile, saved, entries);
  writeOutputs(profile, plan, saved, numbering);
  return !isAsSaved;
}

function writePatch(profile: Keys, { desk }: Plan, saved: SavedWall, areModulesNew: boolean): void {
  const layout = desk.layout ?? saved.wall.patch.layout;
  const keys: Record<string, unknown> = {};
  if (desk.layout) Object.assign(keys, { channelsPerUniverse: undefined, snake: undefined, map: undefined });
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
