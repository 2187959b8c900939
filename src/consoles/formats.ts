import { InputError } from '../common/errors.js';
import type { Wall } from '../model/wall.js';
import { withEveryPlace } from '../wall/empty-places.js';
import { asDeskSees } from './fixtures.js';
import type { Exporter, WallExport } from './format.js';
import { exportGdtf } from './gdtf-export.js';
import { exportMvr } from './mvr.js';
import { exportOfl } from './ofl.js';
import { exportPatchSheet } from './patch-sheet.js';
import { exportQlcplus } from './qlcplus/export.js';
import { exportXlights } from './xlights.js';

export type { ExportedFile, WallExport } from './format.js';

export const EXPORT_FORMATS = ['qlcplus', 'gdtf', 'mvr', 'ofl', 'xlights', 'csv'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

const EXPORTERS: Readonly<Record<Exclude<ExportFormat, 'xlights'>, Exporter>> = {
  qlcplus: exportQlcplus,
  gdtf: exportGdtf,
  mvr: exportMvr,
  ofl: exportOfl,
  csv: exportPatchSheet,
};

/**
 * The wall's files in one format; the same wall gives the same bytes, whichever of its places are empty.
 * Throws an InputError if it cannot be expressed.
 */
export function exportWall(wall: Wall, format: ExportFormat): WallExport {
  if (!EXPORT_FORMATS.includes(format))
    throw new InputError(`There is no format "${format}". The formats are ${EXPORT_FORMATS.join(', ')}.`);
  if (format === 'xlights') return exportXlights(withEveryPlace(wall));
  if (wall.universes.length === 0)
    throw new InputError('This wall has no channels for a console. Add patch.control, or choose another patch.layout.');
  return EXPORTERS[format](asDeskSees(withEveryPlace(wall)));
}
