import { formatDuration } from '../../common/duration.js';
import { counted } from '../../common/text.js';
import { driverFor } from '../../drive/driver.js';
import { isEpaper, levelsPerModule } from '../../model/panel.js';
import { isPanelTarget } from '../../model/target.js';
import { UNIVERSE_SIZE, type OutputSettings, type Wall } from '../../model/wall.js';
import { descriptorPayload, type OutputModule } from '../../stream/module-records.js';
import { DESCRIPTOR_EVERY_MS, GROUPED_PAYLOAD_BYTES, OVERHEAD_BYTES } from '../../stream/record.js';
import { dmxUniverseSpan } from './dmx-layout.js';
import { isRelay, kindOf } from './kinds.js';
import { panelLife, panelOfOutput } from './panels.js';
import { DMX_DRIVER_RATES, DMX_RATE, SERIAL_BITS_PER_BYTE } from './rates.js';
import { outputModules, recordOptions } from './record-options.js';

/** An output at its busiest: every module changes at every chance. */
export interface OutputBudget {
  /** What it would take to send every picture. On DMX, a byte is a channel. */
  readonly bytesPerSecond: number;
  /** Null where the line's speed is not known, as on a network or a disk. */
  readonly capacityBytesPerSecond: number | null;
  /** The pictures a second that result. */
  readonly frameRate: number;
  readonly summary: string;
}

/** The bytes of an output's records. */
export interface RecordLoad {
  readonly pictureBytes: number;
  readonly descriptorBytes: number;
  /** One reset of every module that has them, and all that they ask for in a second. */
  readonly resetRoundBytes: number;
  readonly resetBytesPerSecond: number;
  /** The most pictures a second that the bridge makes. */
  readonly pictureRate: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const figure = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 6 });

function byteRate(bytes: number): string {
  if (bytes >= 1e6) return `${figure(bytes / 1e6)} MB/s`;
  return bytes >= 1e3 ? `${figure(bytes / 1e3)} kB/s` : `${figure(bytes)} B/s`;
}

/** Neighbouring addresses with one period share a record, up to `perRecord` of them. */
function recordSizes(modules: readonly OutputModule[], perRecord: number): number[] {
  const counts: number[] = [];
  for (const [index, { boardAddress, panel }] of modules.entries()) {
    const before = modules[index - 1];
    const follows = before?.boardAddress === boardAddress - 1 && before.panel.rate === panel.rate;
    if (follows && counts.at(-1)! < perRecord) counts[counts.length - 1]!++;
    else counts.push(1);
  }
  return counts;
}

export function recordLoad(wall: Wall, settings: OutputSettings): RecordLoad {
  const options = recordOptions(settings);
  const { format, maxRecordBytes = Infinity } = options;
  const modules = outputModules(wall, options);
  const room = maxRecordBytes - OVERHEAD_BYTES;
  const sealed = (payload: number): number => payload + Math.max(1, Math.ceil(payload / room)) * OVERHEAD_BYTES;
  const driver = driverFor(wall.panel);
  const moduleBytes = format === 'drive' ? driver.moduleBytes : levelsPerModule(wall.panel);
  const drivesEpaper = isEpaper(wall.panel.scheme);
  const perRecord = drivesEpaper ? 1 : Math.floor(Math.min(GROUPED_PAYLOAD_BYTES, room) / moduleBytes);
  const resetRates = modules.flatMap(({ panel }) =>
    panel.reset && format === 'drive' ? [1000 / panel.reset.everyMs] : [],
  );
  return {
    pictureBytes: sum(recordSizes(modules, perRecord).map((count) => sealed(count * moduleBytes))),
    descriptorBytes: sealed(descriptorPayload(wall, modules).length),
    resetRoundBytes: resetRates.length * sealed(moduleBytes),
    resetBytesPerSecond: sum(resetRates) * sealed(moduleBytes),
    pictureRate:
      drivesEpaper && !wall.panel.factory
        ? Math.min(wall.fps, 1000 / (driver.periodUs / 1000 + wall.panel.restMs))
        : wall.fps,
  };
}

function dmxBudget(wall: Wall, settings: OutputSettings, lineRate: number): OutputBudget {
  const { first, last } = dmxUniverseSpan(settings);
  const universes = last - first + 1;
  const frameRate = Math.min(wall.fps, lineRate);
  const [bytesPerSecond, capacity] = [universes * UNIVERSE_SIZE * wall.fps, universes * UNIVERSE_SIZE * lineRate];
  const load = `${byteRate(bytesPerSecond)} of ${byteRate(capacity)} on ${counted(universes, 'DMX line')}`;
  return {
    bytesPerSecond,
    capacityBytesPerSecond: capacity,
    frameRate,
    summary: `${load}: ${figure(frameRate)} pictures a second`,
  };
}

function panelBudget(wall: Wall, settings: OutputSettings): OutputBudget {
  const panel = panelOfOutput(wall, settings);
  const everyMs = Math.round(1000 / panel.rate + panel.restMs);
  return {
    bytesPerSecond: Math.round((levelsPerModule(panel) * 1000) / everyMs),
    capacityBytesPerSecond: null,
    frameRate: 1000 / everyMs,
    summary: `at most one picture in ${formatDuration(everyMs)}; ${panelLife(panel)}`,
  };
}

/** What an output needs, against what its line can carry. */
export function outputBudget(wall: Wall, settings: OutputSettings): OutputBudget {
  const { target } = settings;
  if (target.kind === 'dmx') return dmxBudget(wall, settings, DMX_DRIVER_RATES[target.driver]!);
  if (isPanelTarget(target)) return panelBudget(wall, settings);
  if (isRelay(target)) return dmxBudget(wall, settings, DMX_RATE);

  const needs = recordLoad(wall, settings);
  const { pictureBytes, pictureRate, descriptorBytes, resetRoundBytes, resetBytesPerSecond } = needs;
  const repeats = kindOf(target).isLossy ? (descriptorBytes * 1000) / DESCRIPTOR_EVERY_MS : 0;
  const bytesPerSecond = Math.round(pictureBytes * pictureRate + resetBytesPerSecond + repeats);
  if (target.kind !== 'serial') {
    const isNetwork = 'port' in target;
    const load = byteRate(bytesPerSecond) + (isNetwork ? ` (${figure((bytesPerSecond * 8) / 1e6)} Mbit/s)` : '');
    const summary = `${load}: ${figure(pictureRate)} pictures a second, if the ${isNetwork ? 'network' : 'disk or reader'} carries that`;
    return { bytesPerSecond, capacityBytesPerSecond: null, frameRate: pictureRate, summary };
  }

  const capacity = target.baud / SERIAL_BITS_PER_BYTE;
  const free = Math.max(0, capacity - repeats);
  // However slow the line, a module has at most one reset with each picture.
  const lineRate = Math.max((free - resetBytesPerSecond) / pictureBytes, free / (pictureBytes + resetRoundBytes));
  const frameRate = Math.min(pictureRate, lineRate);
  const needed = Math.ceil(bytesPerSecond * SERIAL_BITS_PER_BYTE).toLocaleString('en');
  const summary =
    `${byteRate(bytesPerSecond)} of ${byteRate(capacity)}: ${figure(frameRate)} pictures a second` +
    (frameRate < pictureRate ? `; all ${figure(pictureRate)} would need ${needed} baud` : '');
  return { bytesPerSecond, capacityBytesPerSecond: capacity, frameRate, summary };
}
