// The library API. Everything here is public, and stays.
import type { Warning as KnownWarning } from './model/status.js';

export { loadWall, parseWall } from './profile/wall.js';
export { loadPanel } from './profile/panel.js';
export { ProfileError, type Problem } from './profile/source.js';
export { InputError, RunError } from './common/errors.js';

export { startBridge, type Bridge } from './runtime/bridge.js';
export type { BridgeOptions } from './runtime/options.js';
export type { FadeOptions, ShowOptions } from './runtime/clip-commands.js';
export { render, type RenderOptions, type RenderResult } from './runtime/offline/render.js';
export { startMonitor, type Monitor, type MonitorOptions } from './control/start-monitor.js';

export type { Downloads, MonitorHost } from './control/host.js';

export { readStream } from './stream/read-stream.js';
export { RecordReader, type Damage, type ReaderEvents } from './stream/reader.js';
export { PayloadJoiner } from './stream/joiner.js';
export { readDescriptor } from './stream/read-descriptor.js';
export { Flag, Kind, type StreamRecord } from './stream/record.js';
export type { Descriptor } from './stream/descriptor.js';
export { VirtualBoard, type BoardCounters, type BoardOptions } from './simulation/board/virtual-board.js';
export type { BoardView } from './simulation/board/view.js';
export { drawWall } from './simulation/optics/draw-wall.js';

export type { ImportOptions } from './consoles/import/reader.js';
export { importShow, importShow as importWorkspace, type WallImport } from './consoles/import/show.js';
export {
  EXPORT_FORMATS,
  exportWall,
  type ExportedFile,
  type ExportFormat,
  type WallExport,
} from './consoles/formats.js';

export type { Notice } from './common/notice.js';
export type { Picture } from './common/picture.js';
export type { Clip } from './model/clip.js';
export type { Panel } from './model/panel.js';
export type { PatternOptions } from './model/pattern.js';
export type { PixelTrace, Status } from './model/status.js';
/** Its code is any text, since a later release may add codes. */
export type Warning = KnownWarning<string>;
export type { Module, Wall } from './model/wall.js';

export { calibrate } from './calibration/calibrate.js';
export type { Calibration, CalibrationOptions } from './calibration/result.js';
export type { Reading } from './calibration/reading.js';
export { parseReadings } from './calibration/readings.js';
