import { dirname } from 'node:path';
import { formatDuration } from '../common/duration.js';
import type { Panel } from '../model/panel.js';
import { MAX_MODULES, MAX_PIXELS, type Placement } from '../model/wall.js';
import { findOverlaps, gridPlacements, wallSize } from '../wall/geometry.js';
import type { OwnPatch } from '../wall/layouts.js';
import { filesOf, type PanelFiles } from './panel-file.js';
import { compilePanel } from './panel.js';
import type { KeyPath, ProfileSource } from './source.js';
import type { WallSettings } from './wall-schema.js';

export interface PlacedModule extends Placement, OwnPatch {
  readonly panel: Panel;
  readonly empty?: boolean;
  /** Where the profile sets it. */
  readonly path: KeyPath;
}

/** The panels that one wall names, each compiled once. */
export class WallPanels {
  readonly files = new Set<string>();
  readonly #source: ProfileSource;
  readonly #settings: Partial<Pick<WallSettings, 'temperature' | 'fps'>>;
  readonly #reader: PanelFiles;
  readonly #byName = new Map<string, Panel | undefined>();

  constructor(source: ProfileSource, settings: Partial<Pick<WallSettings, 'temperature' | 'fps'>>, reader: PanelFiles) {
    this.#source = source;
    this.#settings = settings;
    this.#reader = reader;
  }

  get(name: string, path: KeyPath): Panel | undefined {
    if (!this.#byName.has(name)) this.#byName.set(name, this.#load(name, path));
    return this.#byName.get(name);
  }

  #load(name: string, path: KeyPath): Panel | undefined {
    const source = this.#source;
    const { temperature, fps } = this.#settings;
    return source.attempt(path, () => {
      const file = this.#reader.read(name, dirname(source.file));
      if (!file) return undefined;
      for (const each of filesOf(file)) this.files.add(each);
      const report = (message: string): void =>
        source.report(temperature === undefined ? path : ['temperature'], message);
      const panel = compilePanel(file, { temperature, report });
      if (panel?.reset && fps !== undefined && panel.reset.everyMs * fps < 999.9) {
        file.report(
          ['reset', 'every'],
          `reset.every is less than one tick, which is ${formatDuration(1000 / fps)} at ${fps} fps`,
        );
      }
      return panel;
    });
  }
}

const kindOf = ({ scheme, width, height, layers }: Panel): string =>
  `${scheme}, ${width}x${height}, ${layers.length}-layer`;
const figure = (count: number): string => count.toLocaleString('en');

function listedModules(
  listed: NonNullable<WallSettings['modules']>,
  panel: Panel,
  panels: WallPanels,
  source: ProfileSource,
): PlacedModule[] {
  const addresses = new Set<number>();
  const modules = listed.map((module, index): PlacedModule => {
    const path = ['modules', index];
    if (addresses.has(module.address))
      source.report([...path, 'address'], `address ${module.address} is used twice. Give each module its own.`);
    addresses.add(module.address);
    const own = module.panel === undefined ? panel : (panels.get(module.panel, [...path, 'panel']) ?? panel);
    if (kindOf(own) !== kindOf(panel)) {
      source.report(
        [...path, 'panel'],
        `this panel is ${kindOf(own)}, but the wall's is ${kindOf(panel)}. A wall has one scheme, size and layer count.`,
      );
    }
    return { ...module, rotate: module.rotate ?? 0, flip: module.flip ?? false, panel: own, path };
  });
  for (const [later, earlier] of findOverlaps(modules, panel)) {
    const [a, b] = [modules[later]!, modules[earlier]!];
    source.report(
      a.path,
      `module ${a.address} at ${a.x},${a.y} overlaps module ${b.address} at ${b.x},${b.y}. x and y are in pixels, and a module is ${panel.width}x${panel.height}.`,
    );
  }
  if (modules.every(({ empty }) => empty))
    source.report(['modules'], 'every place is empty, and a wall needs at least one module', 'key');
  return modules.sort((a, b) => a.address - b.address);
}

/** The wall's modules and empty places in address order; undefined if they are missing or past a limit. */
export function placeModules(
  { grid, modules }: WallSettings,
  panel: Panel,
  panels: WallPanels,
  source: ProfileSource,
): PlacedModule[] | undefined {
  if (!grid === !modules) {
    if (grid) source.report(['modules'], 'a wall has grid or modules, not both. Remove one.', 'key');
    else source.report([], 'a wall needs grid, such as "grid: { columns: 6, rows: 2 }", or a list of modules');
    return undefined;
  }
  const path = [grid ? 'grid' : 'modules'];
  const count = grid ? grid.columns * grid.rows : modules!.length;
  if (count > MAX_MODULES) {
    source.report(path, `the wall has ${figure(count)} modules; the limit is ${figure(MAX_MODULES)}`);
    return undefined;
  }
  const placed = grid
    ? gridPlacements(grid.columns, grid.rows, grid.order, panel).map((placement) => ({ ...placement, panel, path }))
    : listedModules(modules!, panel, panels, source);
  const { width, height } = wallSize(placed, panel);
  if (Math.max(width * height, count * panel.width * panel.height) <= MAX_PIXELS) return placed;
  source.report(
    path,
    `the wall is ${width}x${height} pixels, gaps included; the limit is ${figure(MAX_PIXELS)} pixels`,
  );
  return undefined;
}
