import { basename } from 'node:path';
import { VERSION } from '../../common/package.js';
import { fixtureMode } from '../../consoles/fixture-type.js';
import type { Clip, ClipContent } from '../../model/clip.js';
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

function outlineOf(clip: Clip): ClipOutline {
  const { name, number = null, kind } = clip;
  if (clip.kind !== 'playlist') return { name, number, kind, ...('path' in clip && { file: nameOf(clip) }) };
  const items = clip.items.map(({ content, forMs = null }) => ({ name: nameOf(content), forMs }));
  return { name, number, kind, items };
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
    clips: wall.clips.map(outlineOf),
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
