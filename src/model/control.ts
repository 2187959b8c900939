// The control fixture, `patch.control`: eight channels from which a desk plays clips, and dims, tints and mixes them.

/** In channel order. All zeros but the dimmer is the plain wall. */
export const CONTROL_CHANNELS = [
  { key: 'dimmer', name: 'Dimmer', rest: 255 },
  { key: 'cyan', name: 'Cyan', rest: 0 },
  { key: 'magenta', name: 'Magenta', rest: 0 },
  { key: 'yellow', name: 'Yellow', rest: 0 },
  { key: 'clip', name: 'Clip', rest: 0 },
  { key: 'speed', name: 'Speed', rest: 0 },
  { key: 'fade', name: 'Fade', rest: 0 },
  { key: 'mix', name: 'Mix', rest: 0 },
] as const;

export type ControlKey = (typeof CONTROL_CHANNELS)[number]['key'];
export type ControlValues = Readonly<Record<ControlKey, number>>;

export const CONTROL_FOOTPRINT = CONTROL_CHANNELS.length;
/** Stands for the control fixture among module addresses, in what a desk sets by RDM. */
export const CONTROL_ADDRESS = -1;
export const FADE_STEP_MS = 100;

/** `read` gives a channel's value by its place from 0, or nothing for one that is at rest. */
export function controlValues(read: (offset: number) => number | undefined): ControlValues {
  return Object.fromEntries(CONTROL_CHANNELS.map(({ key, rest }, at) => [key, read(at) ?? rest])) as ControlValues;
}

/** How many times its own pace a clip runs at: 0 and 128 are normal, 1 is paused, and 255 is four times. */
export function speedOf(value: number): number {
  if (value === 0) return 1;
  return value <= 128 ? (value - 1) / 127 : 1 + (3 * (value - 128)) / 127;
}

/** How much of red, green and blue the three filters let through, each from 0 to 1; undefined if they are all open. */
export function tintOf({ cyan, magenta, yellow }: ControlValues): readonly [number, number, number] | undefined {
  return cyan + magenta + yellow === 0 ? undefined : [1 - cyan / 255, 1 - magenta / 255, 1 - yellow / 255];
}
