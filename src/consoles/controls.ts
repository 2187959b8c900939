// The fixtures that have no pixels, as a console patches them: the grand master and the control fixture.
import { CONTROL_CHANNELS, CONTROL_FOOTPRINT, type ControlKey } from '../model/control.js';
import type { DeskChannel, Wall } from '../model/wall.js';
import { absoluteChannel } from '../wall/channels.js';
import { plainName } from './names.js';

export const MASTER_MODEL = 'Wall master';
export const MASTER_MODE = 'Dimmer';
export const MASTER_DESCRIPTION = 'The grand master of a wall that ewd-bridge drives. At 0 the wall is dark.';
export const CONTROL_MODE = 'Control';
export const CONTROL_DESCRIPTION = 'Plays the clips of a wall that ewd-bridge drives, and dims, tints and mixes them.';

export interface ControlFixture extends DeskChannel {
  /** Its key under `patch`. */
  readonly key: 'master' | 'control';
  readonly name: string;
  readonly model: string;
  readonly mode: string;
  /** Its first channel, counted from 0 across the wall's universes. */
  readonly start: number;
  readonly footprint: number;
}

export function controlFixtures({ name, patch }: Wall): ControlFixture[] {
  const kinds = [
    { key: 'master', model: MASTER_MODEL, mode: MASTER_MODE, footprint: 1 },
    // It lists this wall's clips, so two walls cannot share one in a library.
    { key: 'control', model: `${plainName(name, 'Wall')} control`, mode: CONTROL_MODE, footprint: CONTROL_FOOTPRINT },
  ] as const;
  return kinds.flatMap((kind) => {
    const at = patch[kind.key];
    return at ? { ...kind, ...at, name: `${name} ${kind.key}`, start: absoluteChannel(at.universe, at.channel) } : [];
  });
}

/** The clips that a desk can call, by rising number. */
export function numberedClips({ clips }: Wall): { name: string; number: number }[] {
  return clips
    .flatMap(({ name, number }) => (number === undefined ? [] : { name, number }))
    .sort((a, b) => a.number - b.number);
}

/** Values of a channel that mean one thing. */
export interface ValueRange {
  readonly from: number;
  readonly to: number;
  readonly name: string;
  readonly isUnused?: true;
}

type Starts = (readonly [from: number, name: string])[];

const UNUSED = 'Unused';
const STARTS: Readonly<Partial<Record<ControlKey, Starts>>> = {
  speed: [
    [0, 'Normal'],
    [1, 'Paused'],
    [2, 'Slower'],
    [128, 'Normal speed'],
    [129, 'Faster'],
    [255, 'Four times'],
  ],
  fade: [
    [0, 'Cut'],
    [1, 'Tenths of a second'],
  ],
  mix: [
    [0, 'Pixels'],
    [1, 'Pixels to clip'],
    [255, 'Clip'],
  ],
};

const endToEnd = (starts: Starts): ValueRange[] =>
  starts.map(([from, name], at) => ({ from, to: (starts[at + 1]?.[0] ?? 256) - 1, name }));

function clipRanges(wall: Wall): ValueRange[] {
  const called = [{ number: 0, name: 'No clip' }, ...numberedClips(wall)];
  return called.flatMap(({ number, name }, at): ValueRange[] => {
    const to = (called[at + 1]?.number ?? 256) - 1;
    const unused: ValueRange[] = to > number ? [{ from: number + 1, to, name: UNUSED, isUnused: true }] : [];
    return [{ from: number, to: number, name }, ...unused];
  });
}

export type ControlChannel = (typeof CONTROL_CHANNELS)[number] & {
  /** They cover 0 to 255. Absent for the dimmer and the filters, which run evenly from none to full. */
  readonly ranges?: readonly ValueRange[];
};

export function controlChannels(wall: Wall): ControlChannel[] {
  return CONTROL_CHANNELS.map((channel) => {
    const starts = STARTS[channel.key];
    return { ...channel, ranges: channel.key === 'clip' ? clipRanges(wall) : starts && endToEnd(starts) };
  });
}

/** The steps for a format that holds these fixtures' patch, or for one that leaves it to the operator. */
export function controlSteps(wall: Wall, patched: 'already' | 'by hand'): string[] {
  return controlFixtures(wall).map(({ key, name, model, universe, channel }) => {
    const at = `${universe}/${channel}`;
    if (key === 'master') {
      const patch =
        patched === 'already'
          ? `The dimmer "${name}" at ${at} is the wall's grand master.`
          : `Patch one "${model}" dimmer at ${at}.`;
      return `${patch} Keep it at full: while the console sends 0 there, the wall is dark.`;
    }
    const patch = patched === 'already' ? `"${name}" at ${at} plays the clips.` : `Patch one "${model}" at ${at}.`;
    return `${patch} Its channels are ${CONTROL_CHANNELS.map(({ key }) => key).join(', ')}. Keep the dimmer at full.`;
  });
}
