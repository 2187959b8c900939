import { getOrAdd } from '../common/maps.js';
import { driverFor } from '../drive/driver.js';
import type { Panel } from '../model/panel.js';
import type { Module, Placement, Wall } from '../model/wall.js';

export interface DescribedPanel extends Panel {
  /** The volts of each code, from code 0. */
  readonly codeVolts: readonly number[];
}

export interface DescribedModule extends Placement {
  /** Where the module's own panel differs from the wall's in more than its name and LUTs: its index in `panels`. */
  readonly panel?: number;
}

/** What a stream says about itself. */
export interface Descriptor {
  readonly name: string;
  readonly fps: number;
  /** The whole wall, in pixels. */
  readonly width: number;
  readonly height: number;
  readonly panel: DescribedPanel;
  readonly panels: readonly DescribedPanel[];
  /** The modules on this output. */
  readonly modules: readonly DescribedModule[];
}

const describePanel = (panel: Panel): DescribedPanel => ({ ...panel, codeVolts: driverFor(panel).codeVolts });
const behaviours = new WeakMap<Panel, string>();

const behaviourOf = (panel: Panel): string =>
  getOrAdd(behaviours, panel, () => JSON.stringify({ ...panel, name: '', layers: [] }));

export function describeWall(wall: Wall, modules: readonly Module[] = wall.modules): Descriptor {
  const positions = new Map<string, number | undefined>([[behaviourOf(wall.panel), undefined]]);
  const panels: DescribedPanel[] = [];
  const positionOf = (panel: Panel): number | undefined => {
    if (panel === wall.panel) return undefined;
    return getOrAdd(positions, behaviourOf(panel), () => panels.push(describePanel(panel)) - 1);
  };
  const placements = modules.map(({ address, x, y, rotate, flip, panel }) => ({
    address,
    x,
    y,
    rotate,
    flip,
    panel: positionOf(panel),
  }));
  const { name, fps, width, height } = wall;
  return { name, fps, width, height, panel: describePanel(wall.panel), panels, modules: placements };
}

/** The panel that a described module is driven as. */
export function panelOf(descriptor: Descriptor, module: DescribedModule): DescribedPanel {
  return module.panel === undefined ? descriptor.panel : descriptor.panels[module.panel]!;
}
