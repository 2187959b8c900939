import { formatRanges } from '../common/ranges.js';
import { CONTROL_FOOTPRINT } from '../model/control.js';
import { hasPixelChannels, wireNumber, type Module, type Wall } from '../model/wall.js';
import { emptyAddresses, withEveryPlace } from '../wall/empty-places.js';
import { aligned } from './print.js';

/** A module's line on the patch sheet. `universe` and `channel` are its lowest, as a profile counts them. */
export function patchRow(
  wall: Wall,
  { address, x, y, rotate, flip, universe, channel, width, height, universeIndexes, panel }: Module,
): PatchRow {
  const [artnet = null, sacn = null] = [
    wireNumber(wall.patch, 'artnet', universe),
    wireNumber(wall.patch, 'sacn', universe),
  ];
  const { scale = 1 } = wall.patch;
  const span = (from: number, length: number): number => Math.ceil((from + length) / scale) - Math.floor(from / scale);
  const universes = universeIndexes.map((index) => wall.universes[index]!);
  return {
    address,
    x,
    y,
    rotate,
    flip,
    universe,
    channel,
    channels: hasPixelChannels(wall) ? span(x, width) * span(y, height) * wall.channelsPerPixel : 0,
    artnet,
    sacn,
    universes,
    panel: panel.name,
  };
}

export interface PatchRow extends Pick<Module, 'address' | 'x' | 'y' | 'rotate' | 'flip' | 'universe' | 'channel'> {
  readonly channels: number;
  readonly artnet: number | null;
  readonly sacn: number | null;
  readonly universes: readonly number[];
  readonly panel: string;
}

/** The first `most` modules and empty places, and the control fixture, as a table. */
export function patchSheet(wall: Wall, most = Infinity): string {
  const isFixtures = wall.patch.layout === 'modules';
  const patched = (universes: readonly number[], span: string): string[] => {
    const wires = (protocol: 'artnet' | 'sacn'): string =>
      formatRanges(
        universes.flatMap((each) => wireNumber(wall.patch, protocol, each) ?? []),
        3,
      ) || 'off';
    return universes.length === 0
      ? ['-', '-', '-', '-']
      : [formatRanges(universes, 3), span, wires('artnet'), wires('sacn')];
  };
  const [places, empty] = [withEveryPlace(wall).modules, emptyAddresses(wall)];
  const rows = places.slice(0, most).map((module) => {
    const { address, x, y, rotate, flip, channel, channels, universes } = patchRow(wall, module);
    const notes = [
      empty.has(address) ? 'empty' : '',
      rotate === 0 ? '' : `turned ${rotate}`,
      flip ? 'flipped' : '',
      module.panel === wall.panel ? '' : module.panel.name,
    ];
    const span = isFixtures ? `${channel}-${channel + channels - 1}` : `from ${channel}`;
    return [address, `${x},${y}`, ...patched(universes, span), notes.filter(Boolean).join(', ')];
  });
  const { control } = wall.patch;
  const others = control
    ? [
        [
          'Control',
          '',
          ...patched([control.universe], `${control.channel}-${control.channel + CONTROL_FOOTPRINT - 1}`),
          '',
        ],
      ]
    : [];
  const table = aligned([['Module', 'At', 'Universe', 'Channels', 'Art-Net', 'sACN', ''], ...rows, ...others]);
  return rows.length < places.length
    ? `${table}\n...and ${places.length - rows.length} more; "ewd-bridge check" lists them all.`
    : table;
}
