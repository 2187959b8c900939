import { UNIVERSE_SIZE } from '../../../model/wall.js';
import { splitChannel } from '../../../wall/channels.js';
import { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE } from '../../../profile/wall-schema.js';
import { NO_PIXEL } from '../../fixtures.js';
import { NOTE_VERSION } from '../../mvr.js';
import { MANUFACTURER } from '../../names.js';
import type { ControlStarts } from '../controls.js';
import type { XmlElement } from '../read-xml.js';
import type { PlacedShow } from '../reader.js';

type Numbering = Pick<PlacedShow, 'channels' | 'wires' | 'master' | 'control' | 'input' | 'assumptions'>;

/** The wire numbers of the scene's universe 1, which our own export notes. */
function notedWires(root: XmlElement, lastUniverse: number): PlacedShow['wires'] | undefined {
  const note = root
    .first('UserData')
    ?.all('Data')
    .find((each) => each.attribute('provider') === MANUFACTURER);
  if (!note) return undefined;
  const text = note.attribute('ver') ?? '';
  if (parseInt(text) > NOTE_VERSION) throw note.error('a newer ewd-bridge exported this scene. Update to read it.');
  const [, artnet, sacn] = /^1 artnet=(\d{1,5}|false) sacn=([1-9]\d{0,4}|false)$/.exec(text) ?? [];
  const wire = (stated: string | undefined, most: number): number | false => {
    if (stated === 'false') return false;
    if (Number(stated) + lastUniverse - 1 <= most) return Number(stated);
    throw note.error('these wire numbers are damaged, or do not suit the patch. Remove this Data element.');
  };
  return { artnet: wire(artnet, LAST_ARTNET_UNIVERSE), sacn: wire(sacn, LAST_SACN_UNIVERSE) };
}

/** Numbers the wall's universes. `channels` count from 0 across the scene's. */
export function numberUniverses(
  root: XmlElement,
  channels: Int32Array,
  perPixel: number,
  { master, control }: ControlStarts,
): Numbering {
  let [lowest, highest] = [Math.min(master ?? Infinity, control ?? Infinity), Math.max(master ?? 0, control ?? 0)];
  for (const channel of channels) {
    if (channel === NO_PIXEL) continue;
    lowest = Math.min(lowest, channel);
    highest = Math.max(highest, channel + perPixel - 1);
  }
  const [first, last] = [splitChannel(lowest).universe, splitChannel(highest).universe];
  if (last > LAST_SACN_UNIVERSE) throw root.error(`the fixtures run past universe ${LAST_SACN_UNIVERSE}`);
  const noted = notedWires(root, last);
  const shift = noted ? 0 : (first - 1) * UNIVERSE_SIZE;
  const wires = noted ?? { artnet: last - 1 <= LAST_ARTNET_UNIVERSE && first - 1, sacn: first };
  const alsoArtNet = wires.artnet === false ? '' : ` and Art-Net ${wires.artnet}`;
  const isDdpOnly = wires.artnet === false && wires.sacn === false;
  return {
    channels: channels.map((channel) => (channel === NO_PIXEL ? channel : channel - shift)),
    wires,
    ...(isDdpOnly && { input: { ddp: true } }),
    ...(!isDdpOnly && master !== undefined && { master: splitChannel(master - shift) }),
    ...(!isDdpOnly && control !== undefined && { control: splitChannel(control - shift) }),
    assumptions: noted
      ? []
      : [
          `A scene holds no wire numbers, so its universe ${first} is taken for sACN ${first}${alsoArtNet}. Set patch.sacn and patch.artnet to what the console sends.`,
        ],
  };
}
