import { counted } from '../../../common/text.js';
import { LAST_SACN_UNIVERSE } from '../../../profile/wall-schema.js';
import type { XmlElement } from '../read-xml.js';
import { countUpTo } from '../search.js';

/** Past this a channel would not fit the tables that hold it. */
export const MAX_CHANNEL = 2 ** 31 - 1;
const MAX_OUTPUTS = 200_000;

const PROTOCOLS = new Map<string, Output['protocol']>([
  ['e131', 'sacn'],
  ['artnet', 'artnet'],
  ['ddp', 'ddp'],
]);

/** One universe, or all of a DDP controller. A show's channels run through its outputs, end to end. */
export interface Output {
  /** Absent for one that the bridge cannot receive, such as a serial port. */
  readonly protocol?: 'artnet' | 'sacn' | 'ddp';
  readonly controller: string;
  readonly address?: string;
  readonly universe: number;
  /** Its first channel in the show, from 0. */
  readonly start: number;
  readonly size: number;
  /** Its row in the list of outputs, from 1. In older files a row may hold several universes. */
  readonly row?: number;
  /** DDP only: its offsets count from the show's first channel, not from its own. */
  readonly keepsChannelNumbers?: boolean;
  readonly isOff?: boolean;
}

/** The outputs of an `xlights_networks.xml`, in order. Older files have no controllers around them. */
export function readOutputs(root: XmlElement): Output[] {
  const outputs: Output[] = [];
  let [start, row] = [0, 0];
  for (const owner of [root, ...root.all('Controller')]) {
    for (const network of owner.all('network')) {
      const protocol = PROTOCOLS.get(network.attribute('NetworkType')?.toLowerCase() ?? '');
      const hasUniverses = protocol === 'artnet' || protocol === 'sacn';
      const size = network.whole('@MaxChannels', hasUniverses ? 512 : MAX_CHANNEL);
      const first = hasUniverses ? network.whole('@BaudRate', LAST_SACN_UNIVERSE) : Number(owner.attribute('Id'));
      const count = hasUniverses && network.attribute('NumUniverses') ? network.whole('@NumUniverses') : 1;
      if (outputs.length + count > MAX_OUTPUTS)
        throw network.error(`the show has more than the limit of ${counted(MAX_OUTPUTS, 'output')}`);
      const address = network.attribute('ComPort');
      const shared = {
        protocol,
        controller: owner.attribute('Name') ?? network.attribute('Description') ?? address ?? '',
        address,
        size,
        row: ++row,
        keepsChannelNumbers: network.attribute('KeepChannelNumbers') === '1',
        isOff: owner.attribute('ActiveState') === 'Inactive' || network.attribute('Enabled') === 'No',
      };
      for (let index = 0; index < count; index++, start += size)
        outputs.push({ ...shared, universe: first + index, start });
    }
  }
  return outputs;
}

/** The output that sends a channel of the show, if one does. */
export function outputAt(outputs: readonly Output[], channel: number): Output | undefined {
  return outputs[countUpTo(outputs.length, (index) => outputs[index]!.start + outputs[index]!.size <= channel)];
}
