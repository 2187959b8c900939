import { UNIVERSE_SIZE, type Patch } from '../../../model/wall.js';
import { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE } from '../../../profile/wall-schema.js';
import { splitChannel } from '../../../wall/channels.js';
import { NO_PIXEL } from '../../fixtures.js';
import { NOTE_NAME, NOTE_VERSION } from '../../xlights.js';
import { freeControls } from '../controls.js';
import type { PlacedShow } from '../reader.js';
import type { Model } from './model.js';
import { MAX_CHANNEL, type Output } from './outputs.js';

/** The controller that our own export asks for. A model file has no other place for one. */
export interface ExportNote {
  readonly outputs: Output[];
  /** Where the model starts on that controller, from 0. */
  readonly start: number;
  readonly wires: Pick<Patch, 'artnet' | 'sacn'>;
  readonly ddp: boolean;
  readonly ddpOffset: number;
  readonly isDirect: boolean;
  /** The control fixture's first channel, from 0 at the universe of `wires`. It is below 0 in an earlier universe. */
  readonly control?: number;
}

export function readExportNote(model: Model): ExportNote | undefined {
  const note = model.element.first(NOTE_NAME);
  if (!note) return undefined;
  if (note.whole('@version') > NOTE_VERSION)
    throw note.error('a newer ewd-bridge exported this model. Update to read it.');
  const wire = (key: string, most: number): number | false =>
    note.attribute(key) !== undefined && note.whole(`@${key}`, most);
  const wires = { artnet: wire('artnet', LAST_ARTNET_UNIVERSE), sacn: wire('sacn', LAST_SACN_UNIVERSE) };
  const [protocol, first] =
    wires.sacn === false ? (['artnet', wires.artnet] as const) : (['sacn', wires.sacn] as const);
  const sizes = note.attribute('universeSizes')?.split(',', LAST_SACN_UNIVERSE).map(Number);
  const ddp = note.attribute('ddp') === '1';
  const isSize = (size: number): boolean => Number.isInteger(size) && size >= 1 && size <= UNIVERSE_SIZE;
  if (wires.sacn === 0 || (sizes ? first === false || !sizes.every(isSize) : !ddp))
    throw note.error(`this ${NOTE_NAME} element is damaged. Remove it, or export the wall again.`);

  let end = 0;
  const outputs = sizes?.map((size, index): Output => ({
    protocol,
    controller: '',
    universe: Number(first) + index,
    start: (end += size) - size,
    size,
  })) ?? [{ protocol: 'ddp', controller: '', universe: 0, start: 0, size: MAX_CHANNEL }];
  return {
    outputs,
    start: sizes ? note.whole('@offset', UNIVERSE_SIZE) : 0,
    wires,
    ddp,
    ddpOffset: note.whole('@ddpOffset'),
    isDirect: note.attribute('mode') === 'direct',
    control: /^-?\d{1,8}$/.test(note.attribute('control') ?? '') ? Number(note.attribute('control')) : undefined,
  };
}

/** A show with the control fixture that its note gives. If that comes before the pixels, its universe is the first. */
export function withControl(show: PlacedShow, note: ExportNote | undefined, warnings: Set<string>): PlacedShow {
  // A DDP model does not say which of the desk's channels its pixels have.
  if (note?.control === undefined || note.outputs[0]!.protocol === 'ddp') return show;
  const earlier = Math.max(0, Math.ceil(-note.control / UNIVERSE_SIZE));
  const shift = earlier * UNIVERSE_SIZE;
  const channels = show.channels.map((channel) => (channel === NO_PIXEL ? channel : channel + shift));
  const { control } = freeControls({ ...show, channels }, { control: note.control + shift }, warnings);
  const { artnet, sacn } = show.wires;
  const wires = { artnet: artnet !== false && artnet - earlier, sacn: sacn !== false && sacn - earlier };
  return control === undefined ? show : { ...show, channels, wires, control: splitChannel(control) };
}
