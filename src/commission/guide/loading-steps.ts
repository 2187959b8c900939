import { exportWall, type ExportFormat } from '../../consoles/formats.js';
import type { Wall } from '../../model/wall.js';
import type { LoadingSteps } from './messages.js';

export function loadingSteps(wall: Wall, format: ExportFormat): LoadingSteps {
  const { steps, warnings } = exportWall(wall, format);
  return { steps, warnings };
}
