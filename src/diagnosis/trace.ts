import { driverFor } from '../drive/driver.js';
import { slotWinner } from '../input/desks/merge.js';
import { levelsPerModule } from '../model/panel.js';
import type { PixelTrace } from '../model/status.js';
import { channelOfSlot, UNIVERSE_SIZE } from '../model/wall.js';
import { ownPlace } from '../wall/geometry.js';
import type { Engine } from '../engine/engine.js';

/** Undefined where no module hangs. */
export function tracePixel(engine: Engine, x: number, y: number): PixelTrace | undefined {
  const { wall, frame, universes } = engine.receiver.merger;
  const index = wall.modules.findIndex((module) => ownPlace(module, wall.panel, x, y));
  const module = wall.modules[index];
  if (!module || !Number.isInteger(x) || !Number.isInteger(y)) return undefined;
  const { panel } = module;
  const { row, column } = ownPlace(module, panel, x, y)!;
  const pixel = row * panel.width + column;

  const firstSlot = wall.slotOf[index * panel.width * panel.height + pixel]!;
  const channels = Array.from({ length: wall.channelsPerPixel }, (_, offset) => {
    const slot = firstSlot + offset;
    const { winners, merge } = universes[Math.floor(slot / UNIVERSE_SIZE)]!;
    const source = slotWinner(winners, slot % UNIVERSE_SIZE, merge)?.sender.id ?? null;
    return { ...channelOfSlot(wall, slot), value: frame.known[slot] ? frame.values[slot]! : null, source };
  });

  const { levels, revisions } = engine.state();
  const { waveforms, codeVolts, subframes, periodUs } = driverFor(panel);
  const layers = panel.layers.map(({ colour }, layer) => {
    const level = levels[index * levelsPerModule(panel) + pixel * panel.layers.length + layer]!;
    const codes = revisions[index] === 0 ? undefined : waveforms[level];
    return {
      colour,
      level: codes ? level : null,
      volts: Array.from(codes ?? new Uint8Array(subframes), (code) => codeVolts[code]!),
    };
  });
  return { x, y, module: module.address, row, column, channels, layers, periodMs: periodUs / 1000 };
}
