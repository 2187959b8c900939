import { counted } from '../../common/text.js';
import type { Damage } from '../../stream/reader.js';
import type { Losses } from './inspector.js';

const CAUSES: Readonly<Record<Damage['cause'], string>> = {
  noise: 'no record header holds there',
  'payload-crc': "a record's payload fails its CRC",
  'cut-off': 'a record is cut off',
};

export function describeDamage({ offset, length, cause }: Damage): string {
  return `${counted(length, 'byte')} at offset ${offset}: ${CAUSES[cause]}`;
}

/** A phrase for each kind of loss that there has been. */
export function describeLosses(losses: Losses): string[] {
  const kinds: [count: number, one: string, many: string][] = [
    [losses.lostRecords, 'lost record', 'lost records'],
    [losses.lateRecords, 'late or repeated record', 'late or repeated records'],
    [losses.damaged, 'damaged stretch', 'damaged stretches'],
    [losses.incomplete, 'split payload with a part missing', 'split payloads with a part missing'],
    [losses.lostShowNow, 'tick without "show now"', 'ticks without "show now"'],
    [losses.ignored, 'record that does not fit the panel', 'records that do not fit the panel'],
    [losses.overruns, 'record with no room to wait', 'records with no room to wait'],
    [losses.unknown, 'record of an unknown kind', 'records of an unknown kind'],
  ];
  return kinds.filter(([count]) => count > 0).map(([count, one, many]) => counted(count, one, many));
}
