import { driverFor } from '../../drive/driver.js';
import { isDriven } from '../driven.js';
import { Frame } from '../../model/frame.js';
import { slotWinner } from '../../input/merged.js';
import { levelsPerModule } from '../../model/panel.js';
import type { HeardLevels, PixelTrace } from '../../model/status.js';
import { channelOfSlot, hasPixelChannels, UNIVERSE_SIZE } from '../../model/wall.js';
import { ownPlace } from '../../wall/geometry.js';
import type { Engine } from '../engine.js';

/** The channels of the file that shows where no desk drives, if one does. */
function playedFrame({ compositor }: Engine): Frame | undefined {
  const picture = compositor.fallback?.overlay.picture;
  return picture instanceof Frame ? picture : undefined;
}

/** The slots of a universe, as a profile counts it. */
export function channelValues(engine: Engine, number: number): Uint8Array | undefined {
  const { frame, universes } = engine.receiver;
  const universe = universes.find((each) => each.number === number);
  if (!universe || number < 1) return undefined;
  const { values } = (universe.winners.length === 0 ? playedFrame(engine) : undefined) ?? frame;
  return values.slice(universe.index * UNIVERSE_SIZE, (universe.index + 1) * UNIVERSE_SIZE);
}

/** The levels that consoles are sending, on the wall's universes and on others. */
export function heardLevels({ receiver }: Engine, nowMs: number): HeardLevels[] {
  const patched = receiver.universes.flatMap((each) => {
    const values = receiver.frame.values.slice(each.index * UNIVERSE_SIZE, (each.index + 1) * UNIVERSE_SIZE);
    return (['artnet', 'sacn'] as const).flatMap((protocol) => {
      const universe = each[protocol];
      return universe === undefined || each.winners.length === 0 ? [] : { protocol, universe, values };
    });
  });
  return [...patched, ...receiver.unusedTraffic.levels(nowMs)];
}

/** Undefined where no module hangs. */
export function tracePixel(engine: Engine, x: number, y: number): PixelTrace | undefined {
  const { receiver } = engine;
  const { wall, universes } = receiver;
  const index = wall.modules.findIndex((module) => ownPlace(module, wall.panel, x, y));
  const module = wall.modules[index];
  if (!module || !Number.isInteger(x) || !Number.isInteger(y)) return undefined;
  const { panel } = module;
  const { row, column } = ownPlace(module, panel, x, y)!;
  const pixel = row * panel.width + column;

  const place = index * panel.width * panel.height + pixel;
  const played = isDriven(receiver, place) ? undefined : playedFrame(engine);
  const player = played && engine.compositor.fallback?.source.describe?.().find(({ active }) => active);
  const frame = played ?? receiver.frame;
  const channels = Array.from({ length: hasPixelChannels(wall) ? wall.channelsPerPixel : 0 }, (_, offset) => {
    const slot = wall.slotOf[place]! + offset;
    const { winners, merge } = universes[Math.floor(slot / UNIVERSE_SIZE)]!;
    const source = (player ?? slotWinner(winners, slot % UNIVERSE_SIZE, merge)?.sender)?.id ?? null;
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
      volts: panel.factory ? [] : Array.from(codes ?? new Uint8Array(subframes), (code) => codeVolts[code]!),
    };
  });
  return { x, y, module: module.address, row, column, channels, layers, periodMs: periodUs / 1000 };
}
