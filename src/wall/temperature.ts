import { getOrAdd } from '../common/maps.js';
import { tableAt, type Panel } from '../model/panel.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';

const panelsOf = ({ panel, modules }: Wall): Panel[] => [...new Set([panel, ...modules.map((module) => module.panel)])];

/** The wall with the waveform tables for a temperature. It is the same object if that changes nothing. */
export function atTemperature(wall: Wall, celsius: number | undefined): Wall {
  if (celsius === undefined) return wall;
  const changed = new Map<Panel, Panel>();
  let isOutsideTables = false;
  for (const panel of panelsOf(wall)) {
    const { grey } = panel;
    if (!grey?.tables) continue;
    const table = tableAt(grey.tables, celsius);
    if (!table) isOutsideTables = true;
    else if (table !== grey.table) changed.set(panel, { ...panel, grey: { ...grey, table } });
  }
  if (changed.size === 0 && isOutsideTables === (wall.isOutsideTables ?? false)) return wall;
  const panelOf = (panel: Panel): Panel => getOrAdd(changed, panel, () => panel);
  const modules = wall.modules.map((module) => ({ ...module, panel: panelOf(module.panel) }));
  return { ...wall, panel: panelOf(wall.panel), modules, isOutsideTables };
}

export function temperatureWarning(wall: Wall, celsius: number | undefined): Warning | undefined {
  if (!wall.isOutsideTables || celsius === undefined) return undefined;
  const tables = panelsOf(wall).find(({ grey }) => grey?.tables && !tableAt(grey.tables, celsius))?.grey?.tables;
  // The temperature itself is left out, so that each new reading is not logged as a new warning.
  const covered = tables?.map(({ from, to }) => `${from} to ${to}`).join(', ');
  const message = `The temperature is outside the panel's waveform tables, which are for ${covered ?? ''} C, so its updates wait.`;
  return (
    tables && {
      code: 'temperature-outside',
      message,
      cure: 'Check the sensor, or give the panel a table for this temperature.',
    }
  );
}
