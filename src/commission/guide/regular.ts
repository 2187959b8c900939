// Guesses the rest of a regular wall from a few of its modules.
import type { Rotation } from '../../model/wall.js';
import { cellKey, isSameCell, type Cell, type ModuleId, type Placed, type Plan } from './plan.js';

/** A small wall is quicker to tap through than to check. */
const SMALLEST_WALL = 16;
/** Fewer modules than this say too little about the others. */
const FEWEST_SEEN = 3;

/** Where the `index`th module of a cable hangs, and whether its line is the other way up. */
type Route = (index: number) => Cell & { readonly isUpsideDown: boolean };

/** A run of modules in the order of their numbers. Those that are placed have their place. */
export type Chain = readonly (ModuleId | Placed)[];

const isPlaced = (module: ModuleId | Placed): module is Placed => 'column' in module;
const EITHER = [false, true];

/** The ways to cable a rectangle: by rows or columns, from any corner, straight or snaking. */
function routesThrough(columns: number, rows: number): Route[] {
  const route = (byRows: boolean, snakes: boolean, fromRight: boolean, fromBottom: boolean): Route => {
    const length = byRows ? columns : rows;
    return (index) => {
      const line = Math.floor(index / length);
      const along = snakes && line % 2 === 1 ? length - 1 - (index % length) : index % length;
      const [column, row] = byRows ? [along, line] : [line, along];
      return {
        column: fromRight ? columns - 1 - column : column,
        row: fromBottom ? rows - 1 - row : row,
        isUpsideDown: line % 2 === 1,
      };
    };
  };
  const all = EITHER.flatMap((byRows) =>
    EITHER.flatMap((snakes) =>
      EITHER.flatMap((fromRight) => EITHER.map((fromBottom) => route(byRows, snakes, fromRight, fromBottom))),
    ),
  );
  return all.flatMap((each) => [each, (index: number) => ({ ...each(index), isUpsideDown: false })]);
}

/** The rectangles on the wall that hold exactly `count` modules. */
function rectangles(plan: Plan, count: number): { columns: number; rows: number }[] {
  return Array.from({ length: plan.columns }, (_, index) => ({ columns: index + 1, rows: count / (index + 1) })).filter(
    ({ rows }) => Number.isInteger(rows) && rows <= plan.rows,
  );
}

const boardRoutes = (plan: Plan, count: number): Route[] =>
  rectangles(plan, count).flatMap(({ columns, rows }) => routesThrough(columns, rows));

/** One cable through the whole wall, or equal boards that are cabled alike and hang in a regular order. */
function wallRoutes(plan: Plan, chains: readonly Chain[]): Route[] {
  const each = chains[0]!.length;
  const areEqual = chains.length > 1 && chains.every(({ length }) => length === each);
  const tiles = (areEqual ? rectangles(plan, each) : []).filter(
    ({ columns, rows }) => plan.columns % columns === 0 && plan.rows % rows === 0,
  );
  const tiled = tiles.flatMap(({ columns, rows }) =>
    routesThrough(plan.columns / columns, plan.rows / rows).flatMap((ofBoards) =>
      routesThrough(columns, rows).map((ofModules): Route => (index) => {
        const [tile, within] = [ofBoards(Math.floor(index / each)), ofModules(index % each)];
        return { ...within, column: tile.column * columns + within.column, row: tile.row * rows + within.row };
      }),
    ),
  );
  return [...routesThrough(plan.columns, plan.rows), ...tiled];
}

type Guess = (index: number) => Placed;

const isAlike = (a: Placed, b: Placed): boolean => isSameCell(a, b) && a.rotate === b.rotate && a.flip === b.flip;

/** The route moved and turned to pass through the chain's placed modules; undefined if it cannot. */
function fit(route: Route, chain: Chain, seen: readonly number[]): Guess | undefined {
  const [anchor, start] = [chain[seen[0]!] as Placed, route(seen[0]!)];
  const guess: Guess = (index) => {
    const { column, row, isUpsideDown } = route(index);
    return {
      board: chain[index]!.board,
      wire: chain[index]!.wire,
      column: anchor.column + column - start.column,
      row: anchor.row + row - start.row,
      rotate: ((anchor.rotate + (isUpsideDown === start.isUpsideDown ? 0 : 180)) % 360) as Rotation,
      flip: anchor.flip,
    };
  };
  return seen.every((index) => isAlike(guess(index), chain[index] as Placed)) ? guess : undefined;
}

const indexesOf = (chain: Chain, placed: boolean): number[] =>
  [...chain.keys()].filter((index) => isPlaced(chain[index]!) === placed);

export interface Advice {
  /** The module to ask about next, because its place would rule out the most cabling patterns. */
  readonly ask: ModuleId;
  /** Empty until only one pattern is left. */
  readonly offer: readonly Placed[];
}

function advise(plan: Plan, chain: Chain, routes: readonly Route[], fewestSeen: number): Advice | undefined {
  const [seen, unseen] = [indexesOf(chain, true), indexesOf(chain, false)];
  if (seen.length === 0 || unseen.length < 2) return undefined;
  const taken = new Set(plan.placed.map(cellKey));
  const isFree = (cell: Cell): boolean =>
    cell.column >= 0 &&
    cell.column < plan.columns &&
    cell.row >= 0 &&
    cell.row < plan.rows &&
    !taken.has(cellKey(cell));
  const [best, ...rivals] = routes
    .flatMap((route) => fit(route, chain, seen) ?? [])
    .filter((guess) => isFree(guess(unseen.at(-1)!)) && unseen.every((index) => isFree(guess(index))));
  if (!best) return undefined;
  const disputed = unseen.find((index) => rivals.some((rival) => !isAlike(rival(index), best(index))));
  const isSettled = disputed === undefined && seen.length >= fewestSeen;
  return { ask: chain[disputed ?? unseen.at(-1)!]!, offer: isSettled ? unseen.map(best) : [] };
}

/** Tries the whole wall as one pattern, then the current board alone. `chains` has one chain for each board. */
export function adviseOnWall(plan: Plan, chains: readonly Chain[]): Advice | undefined {
  const cells = plan.columns * plan.rows;
  const current = chains.find((chain) => !chain.every(isPlaced));
  if (cells < SMALLEST_WALL || !current) return undefined;
  const whole = chains.flat();
  const ofWall = whole.length === cells ? advise(plan, whole, wallRoutes(plan, chains), FEWEST_SEEN) : undefined;
  if (ofWall) return ofWall;

  const routes = boardRoutes(plan, current.length);
  const earlier = chains.find((chain) => chain.length === current.length && chain.every(isPlaced));
  const alike = earlier ? routes.filter((route) => fit(route, earlier, [...earlier.keys()])) : [];
  return advise(plan, current, alike, 1) ?? advise(plan, current, routes, FEWEST_SEEN);
}
