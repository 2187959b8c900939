import { formatDuration } from '../common/duration.js';
import { counted } from '../common/text.js';
import { MAX_PAGES, portPages } from '../input/node/port-pages.js';
import { CONTROL_CHANNELS, CONTROL_FOOTPRINT } from '../model/control.js';
import { namedUniverses } from '../model/status.js';
import { hasPixelChannels, wireNumber, type Wall } from '../model/wall.js';
import { misnamedStreams, outputCautions } from '../output/targets/check.js';
import { isDdpPlain } from '../wall/ddp.js';
import { deskSize } from '../wall/layouts.js';

const MOST_CLIPS_NAMED = 12;

/** What a console must send to reach these universes: `Art-Net universes 0-5 or sACN universes 1-6`. */
export function wireDescription(wall: Wall, universes: readonly number[] = wall.universes): string {
  const ways = (['artnet', 'sacn'] as const)
    .filter((protocol) => wall.patch[protocol] !== false && universes.length > 0)
    .map((protocol) =>
      namedUniverses(
        protocol,
        universes.map((universe) => wireNumber(wall.patch, protocol, universe)!),
      ),
    );
  return [...ways, ...(wall.input.ddp ? ['DDP'] : [])].join(' or ') || 'no desk';
}

/** One universe by a desk's numbers. DDP has none. */
export function deskUniverse(wall: Wall, universe: number): string {
  if (wall.patch.artnet === false && wall.patch.sacn === false) return `universe ${universe}`;
  return wireDescription({ ...wall, input: { ...wall.input, ddp: false } }, [universe]);
}

function clipsLine({ clips }: Wall): string {
  const named = clips.slice(0, MOST_CLIPS_NAMED).map(({ name, number }) => (number ? `${name} (${number})` : name));
  return `Clips: ${named.join(', ')}${clips.length > named.length ? ` and ${clips.length - named.length} more` : ''}`;
}

export function patchSummary(wall: Wall): string[] {
  const { panel, patch, idle } = wall;
  const { master, control, scale = 1 } = patch;
  const desk = deskSize(wall);
  const scaled = scale > 1 ? ` of ${desk.width}x${desk.height} at scale ${scale}` : '';
  const layout = hasPixelChannels(wall) ? `${patch.mode} mode, ${patch.layout} layout${scaled}` : 'no pixel channels';
  const modules = `${counted(wall.modules.length, 'module')} of ${panel.width}x${panel.height}`;
  const empty = wall.empty ? `, and ${counted(wall.empty.modules.length, 'empty place')}` : '';
  return [
    `${wall.name}: ${wall.width}x${wall.height} pixels, ${modules} (${panel.name}, ${panel.scheme})${empty}`,
    `Patch: ${layout}, ${wireDescription(wall)}`,
    ...(wall.input.ddp && isDdpPlain(wall) ? [`DDP: a plain RGB picture of ${wall.width}x${wall.height}`] : []),
    ...(master ? [`Master: channel ${master.channel} of ${deskUniverse(wall, master.universe)}`] : []),
    ...(control
      ? [
          `Control fixture: channels ${control.channel}-${control.channel + CONTROL_FOOTPRINT - 1} of ${deskUniverse(wall, control.universe)} (${CONTROL_CHANNELS.map(({ key }) => key).join(', ')})`,
        ]
      : []),
    ...(idle ? [`Idle picture: ${idle.file}, after ${formatDuration(idle.afterMs)} with no desk`] : []),
    ...(wall.clips.length > 0 ? [clipsLine(wall)] : []),
  ];
}

function pollWarnings(wall: Wall): string[] {
  if (wall.patch.artnet === false) return [];
  const wires = wall.universes.map((universe) => wireNumber(wall.patch, 'artnet', universe)!);
  const unlisted = portPages(wires, (wire) => wire)
    .slice(MAX_PAGES)
    .flat();
  if (unlisted.length === 0) return [];
  return [
    `ArtPoll can list at most 1,020 universes, so a console that sends only to nodes that it has discovered will leave out ${namedUniverses('artnet', unlisted)}. ` +
      'Use sACN, set the address on the console, or share the wall between bridges with --modules.',
  ];
}

/** What is allowed in a profile, but will surprise. */
export function patchWarnings(wall: Wall): string[] {
  return [...pollWarnings(wall), ...outputCautions(wall), ...misnamedStreams(wall.outputs)];
}
