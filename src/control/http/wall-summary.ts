import { basename } from 'node:path';
import { VERSION } from '../../common/package.js';
import { fixtureMode } from '../../consoles/fixture-type.js';
import { partsOf, type ClipContent } from '../../model/clip.js';
import { topLevel } from '../../model/panel.js';
import { boardAddresses, type Module, type Wall } from '../../model/wall.js';
import { PATTERN_NAMES } from '../../wall/patterns.js';
import type { ClipOutline, WallSummary } from '../messages.js';

type Offers = Pick<WallSummary, 'downloads' | 'hasFiles'>;

function channelNames(wall: Wall): string[] {
  const { colours, depth } = fixtureMode(wall);
  const names = colours.map((colour) => (colours.length === 1 ? colour : colour.charAt(0)));
  return depth === 1 ? names : names.flatMap((name) => [name, `${name} fine`]);
}

/** A feed's address is left out, since it may hold a password. */
function nameOf(content: ClipContent): string {
  if ('path' in content) return basename(content.path);
  return content.kind === 'clip' ? content.clip : content.kind === 'text' ? content.text.slice(0, 64) : content.kind;
}

function outlinesOf({ clips, schedule }: Wall): ClipOutline[] {
  const users = new Map(clips.map(({ name }) => [name, new Set<string>()]));
  for (const clip of clips)
    for (const part of partsOf(clip)) if (part.kind === 'clip') users.get(part.clip)!.add(clip.name);
  const scheduled = new Set(schedule?.rows.map(({ play }) => play));
  return clips.map((clip) => {
    const { name, number = null, kind } = clip;
    const outline = { name, number, kind, usedBy: { clips: [...users.get(name)!], schedule: scheduled.has(name) } };
    if (clip.kind !== 'playlist') return { ...outline, ...('path' in clip && { file: nameOf(clip) }) };
    return { ...outline, items: clip.items.map(({ content, forMs = null }) => ({ name: nameOf(content), forMs })) };
  });
}

function placeOf({
  address,
  x,
  y,
  width,
  height,
  rotate,
  flip,
  universe,
  channel,
}: Module): WallSummary['modules'][number] {
  return { address, x, y, width, height, rotate, flip, universe, channel };
}

function summarise(wall: Wall, offers: Offers): WallSummary {
  const { name, width, height, panel, patch } = wall;
  const { idle } = wall;
  return {
    name,
    version: VERSION,
    width,
    height,
    panel: panel.name,
    scheme: panel.scheme,
    layers: panel.layers.map(({ colour }) => colour),
    topLevel: topLevel(panel),
    mode: patch.mode,
    layout: patch.layout,
    channelNames: channelNames(wall),
    modules: wall.modules.map(placeOf),
    emptyPlaces: wall.empty?.modules.map(placeOf),
    wires: wall.outputs.map(boardAddresses),
    idlePicture: idle ? basename(idle.file) : null,
    clips: outlinesOf(wall),
    patterns: PATTERN_NAMES,
    ...offers,
  };
}

/** Gives a wall's summary as JSON, and makes it once for each wall. */
export function summaries(offers: Offers): (wall: Wall) => string {
  const made = new WeakMap<Wall, string>();
  return (wall) => {
    const summary = made.get(wall) ?? JSON.stringify(summarise(wall, offers));
    made.set(wall, summary);
    return summary;
  };
}
