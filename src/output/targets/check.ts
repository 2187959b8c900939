import { statSync, type Stats } from 'node:fs';
import { formatDuration } from '../../common/duration.js';
import { grouped } from '../../common/maps.js';
import { formatRanges } from '../../common/ranges.js';
import { misleadingName } from '../../files/misleading-name.js';
import { isEpaper, levelsPerModule } from '../../model/panel.js';
import { isPanelTarget } from '../../model/target.js';
import { boardAddresses, wireNumber, type OutputSettings, type Wall } from '../../model/wall.js';
import { DESCRIPTOR_EVERY_MS } from '../../stream/record.js';
import { recordLoad } from './budget.js';
import { fileIdentity, destinationId, reachesThisComputer } from './destination.js';
import { DMX_MODULE_CHANNELS, dmxPositions, dmxUniverseSpan, MODULES_PER_UNIVERSE } from './dmx-layout.js';
import { isRelay, RELAYS, type RelayTarget } from './kinds.js';
import { panelCautions, panelProblem, wiringProblem } from './panels.js';
import { lineTimeMs } from './rates.js';

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function fileProblem(ownFiles: ReadonlySet<string>, path: string): string | undefined {
  if (ownFiles.has(fileIdentity(path))) return `${path} is one of the wall's own files, so it will not be overwritten`;
  return statsOf(path)?.isDirectory() ? `${path} is a folder. Name a file in it` : undefined;
}

function dmxProblem({ panel }: Wall, settings: OutputSettings): string | undefined {
  const { target, addresses } = settings;
  const instead = 'Use a tcp://, udp:// or serial: target';
  if (isEpaper(panel.scheme))
    return `${target.text} cannot drive e-paper: DMX repeats its values, and an update must be played once. ${instead}`;
  if (levelsPerModule(panel) > DMX_MODULE_CHANNELS) {
    const channels = levelsPerModule(panel).toLocaleString('en');
    return `${target.text} has ${DMX_MODULE_CHANNELS} channels for a module, and this ${panel.width}x${panel.height} module needs ${channels}. ${instead}`;
  }
  if (target.kind !== 'dmx' || dmxUniverseSpan(settings).last === 0) return undefined;
  if (addresses.length <= MODULES_PER_UNIVERSE)
    return `${target.text} is one DMX line, which holds addresses 0 and 1, not ${formatRanges(dmxPositions(settings))}. Lower firstAddress`;
  return (
    `${target.text} is one DMX line, which holds ${MODULES_PER_UNIVERSE} modules, not ${addresses.length}. ` +
    'Give it two with "modules" (or --modules), or use an artnet:// or sacn:// node'
  );
}

function relayProblem(wall: Wall, target: RelayTarget, settings: OutputSettings): string | undefined {
  const { name, port, lastUniverse } = RELAYS[target.kind];
  const span = dmxUniverseSpan(settings);
  const [first, last] = [target.universe + span.first, target.universe + span.last];
  if (last > lastUniverse)
    return `${target.text} needs universes ${first}-${last}, and ${name} ends at ${lastUniverse}`;
  const own = wall.universes.flatMap((universe) => wireNumber(wall.patch, target.kind, universe) ?? []);
  const shared = own.filter((universe) => universe >= first && universe <= last);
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

function ownProblem(wall: Wall, settings: OutputSettings, ownFiles: ReadonlySet<string>): string | undefined {
  const { target } = settings;
  if (target.format === 'pins') return `${target.text} asks for pins, which only render and inspect --vcd make`;
  if (target.kind === 'file') return fileProblem(ownFiles, target.path);
  if (isPanelTarget(target)) return panelProblem(wall, settings, target);
  if (target.kind === 'serial') return serialProblem(wall, settings);
  if (target.kind === 'dmx') return dmxProblem(wall, settings);
  if (!isRelay(target)) return undefined;
  return dmxProblem(wall, settings) ?? relayProblem(wall, target, settings);
}

/** What an output writes to: a whole file or device, some of a board's addresses, or some of a node's universes. */
function claimsOf(settings: OutputSettings): string[] {
  const { target } = settings;
  if (target.kind === 'file' && statsOf(target.path)?.isCharacterDevice()) return [];
  const id = destinationId(target);
  if (!('port' in target)) return [id];
  if (!isRelay(target)) return boardAddresses(settings).map((boardAddress) => `${target.kind} ${id} ${boardAddress}`);
  const { first, last } = dmxUniverseSpan(settings);
  return Array.from({ length: last - first + 1 }, (_, at) => `${target.kind} ${id} ${target.universe + first + at}`);
}

/** What stops each of these outputs from working on this wall. `index` is the output's position in the list. */
export function outputProblems(wall: Wall, outputs: readonly OutputSettings[]): { index: number; message: string }[] {
  const ownFiles = new Set(outputs.length > 0 ? wall.files.map(fileIdentity) : []);
  const sharing = grouped(outputs, ({ target }) => destinationId(target));
  const alone = new Set([...sharing.values()].filter((group) => group.length === 1).flat());
  const claimants = new Map<string, OutputSettings>();
  const onSpi = outputs.map(({ target }) => target).filter(({ kind }) => kind === 'spi');
  return outputs.flatMap((output, index) => {
    if (output.addresses.length === 0) return [];
    const claims = alone.has(output) ? [] : claimsOf(output);
    const rival = claims.map((claim) => claimants.get(claim)).find(Boolean);
    for (const claim of claims) if (!claimants.has(claim)) claimants.set(claim, output);
    const message =
      ownProblem(wall, output, ownFiles) ??
      (output.target.kind === 'spi'
        ? wiringProblem(output.target, onSpi.slice(0, onSpi.indexOf(output.target)))
        : undefined) ??
      (rival &&
        `${output.target.text} would write over an earlier output, ${rival.target.text}. Give each its own place`);
    return message === undefined ? [] : [{ index, message }];
  });
}

/** A warning for each file whose name promises another format than a stream. */
export function misnamedStreams(outputs: readonly Pick<OutputSettings, 'target'>[]): string[] {
  return outputs.flatMap(({ target }) => (target.kind === 'file' ? (misleadingName(target.path, 'stream') ?? []) : []));
}

/** What is allowed in a wall's outputs, but can harm its panels. */
export function outputCautions(wall: Wall): string[] {
  const { panel, outputs } = wall;
  if (panel.factory) return panelCautions(wall);
  if (!isEpaper(panel.scheme)) return [];
  return outputs.flatMap(({ target }) => {
    const cautions: string[] = [];
    if (target.format === 'levels') {
      cautions.push(
        `${target.text} is sent levels, so the bridge cannot keep its e-paper within dcBudget: the controller must. ` +
          `Otherwise use format=drive${target.lut ? '' : ', without lut=off'}.`,
      );
    }
    if (target.kind === 'udp') {
      cautions.push(
        `${target.text} sends e-paper over UDP, where a lost update or balancing pulse is never noticed or made good. ` +
          'Use TCP (tcp://) if the board has it.',
      );
    }
    return cautions;
  });
}
