import { statSync, type Stats } from 'node:fs';
import { formatDuration } from '../../common/duration.js';
import { isSameFile } from '../../files/write.js';
import { formatRanges } from '../../common/ranges.js';
import { isEpaper, levelsPerModule } from '../../model/panel.js';
import type { Target } from '../../model/target.js';
import { wireNumber, type OutputSettings, type Wall } from '../../model/wall.js';
import { ARTNET_PORT } from '../protocols/artnet.js';
import { SACN_PORT } from '../protocols/sacn.js';
import { DESCRIPTOR_EVERY_MS } from '../stream/feed.js';
import { recordLoad } from './budget.js';
import { DMX_MODULE_CHANNELS, MODULES_PER_UNIVERSE, universeCount } from './dmx-universes.js';
import { lineTimeMs } from './rates.js';
import { reachesThisComputer } from './relay-identity.js';

const RELAYS = {
  artnet: { name: 'Art-Net', port: ARTNET_PORT, lastUniverse: 32_767 },
  sacn: { name: 'sACN', port: SACN_PORT, lastUniverse: 63_999 },
};

type RelayTarget = Extract<Target, { kind: keyof typeof RELAYS }>;

const isRelay = (target: Target): target is RelayTarget => target.kind === 'artnet' || target.kind === 'sacn';

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function fileProblem(wall: Wall, path: string): string | undefined {
  if (wall.files.some((file) => isSameFile(file, path)))
    return `${path} is one of the wall's own files, so it will not be overwritten`;
  return statsOf(path)?.isDirectory() ? `${path} is a folder. Name a file in it` : undefined;
}

function dmxProblem({ panel }: Wall, { target, addresses }: OutputSettings): string | undefined {
  const instead = 'Use a tcp://, udp:// or serial: target';
  if (isEpaper(panel.scheme))
    return `${target.text} cannot drive e-paper: DMX repeats its values, and an update must be played once. ${instead}`;
  if (levelsPerModule(panel) > DMX_MODULE_CHANNELS) {
    const channels = levelsPerModule(panel).toLocaleString('en');
    return `${target.text} has ${DMX_MODULE_CHANNELS} channels for a module, and this ${panel.width}x${panel.height} module needs ${channels}. ${instead}`;
  }
  if (target.kind !== 'dmx' || addresses.length <= MODULES_PER_UNIVERSE) return undefined;
  return (
    `${target.text} is one DMX line, which holds ${MODULES_PER_UNIVERSE} modules, not ${addresses.length}. ` +
    'Give it two with "modules" (or --modules), or use an artnet:// or sacn:// node'
  );
}

function relayProblem(wall: Wall, target: RelayTarget, modules: number): string | undefined {
  const { name, port, lastUniverse } = RELAYS[target.kind];
  const last = target.universe + universeCount(modules) - 1;
  if (last > lastUniverse)
    return `${target.text} needs universes ${target.universe}-${last}, and ${name} ends at ${lastUniverse}`;
  const own = wall.universes.flatMap((universe) => wireNumber(wall.patch, target.kind, universe) ?? []);
  const shared = own.filter((universe) => universe >= target.universe && universe <= last);
  if (shared.length === 0 || target.port !== port || !reachesThisComputer(target.host)) return undefined;
  return (
    `${target.text} would feed the bridge's own input: the wall listens to ${name} ${formatRanges(shared)}. ` +
    `Relay on other universes, such as universe=${own.at(-1)! + 1}, send to the node's own address, or set patch.${target.kind} to false`
  );
}

function serialProblem(wall: Wall, settings: OutputSettings): string | undefined {
  const { target } = settings;
  const { pictureBytes, descriptorBytes, resetRoundBytes } = recordLoad(wall, settings);
  if (lineTimeMs(target, descriptorBytes) >= DESCRIPTOR_EVERY_MS)
    return `${target.text} is too slow: the repeats of the descriptor alone would fill it. Raise baud`;
  const ms = Math.ceil(lineTimeMs(target, pictureBytes + descriptorBytes + resetRoundBytes));
  if (isEpaper(wall.panel.scheme) || wall.holdMs === 0 || ms < wall.holdMs) return undefined;
  return (
    `${target.text} needs up to ${formatDuration(ms)} for a picture, so modules would fall to 0 V when hold ` +
    `(${formatDuration(wall.holdMs)}) runs out. Raise baud, ${target.format === 'drive' ? 'use format=levels, ' : ''}or give it fewer modules`
  );
}

function ownProblem(wall: Wall, settings: OutputSettings): string | undefined {
  const { target, addresses } = settings;
  if (target.format === 'pins') return `${target.text} asks for pins, which only render and inspect --vcd make`;
  if (target.kind === 'file') return fileProblem(wall, target.path);
  if (target.kind === 'serial') return serialProblem(wall, settings);
  if (target.kind === 'dmx') return dmxProblem(wall, settings);
  if (!isRelay(target)) return undefined;
  return dmxProblem(wall, settings) ?? relayProblem(wall, target, addresses.length);
}

/** True if two outputs would write over each other. */
function collide(a: OutputSettings, b: OutputSettings): boolean {
  const [one, other] = [a.target, b.target];
  if ('path' in one && 'path' in other) {
    const isSink = one.kind === 'file' && other.kind === 'file' && statsOf(one.path)?.isCharacterDevice() === true;
    return isSameFile(one.path, other.path) && !isSink;
  }
  if (one.kind !== other.kind) return false;
  if (!('port' in one && 'port' in other)) return true;
  if (one.port !== other.port || one.host?.toLowerCase() !== other.host?.toLowerCase()) return false;
  if (isRelay(one) && isRelay(other)) {
    const endOf = (target: RelayTarget, { addresses }: OutputSettings): number =>
      target.universe + universeCount(addresses.length);
    return one.universe < endOf(other, b) && other.universe < endOf(one, a);
  }
  const addresses = new Set(a.addresses);
  return b.addresses.some((address) => addresses.has(address));
}

/** What stops each of these outputs from working on this wall. `index` is the output's place in the list. */
export function outputProblems(wall: Wall, outputs: readonly OutputSettings[]): { index: number; message: string }[] {
  return outputs.flatMap((output, index) => {
    const rival = outputs.find((earlier, at) => at < index && collide(earlier, output));
    const message =
      ownProblem(wall, output) ??
      (rival &&
        `${output.target.text} would write over an earlier output, ${rival.target.text}. Give each its own place`);
    return message === undefined ? [] : [{ index, message }];
  });
}
