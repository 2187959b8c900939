// What `run` says as it starts and stops.
import type { Notify } from '../../../common/notice.js';
import { counted } from '../../../common/text.js';
import { patchSummary, patchWarnings, wireDescription } from '../../../diagnosis/patch-summary.js';
import { misleadingName } from '../../../files/misleading-name.js';
import { codePageWarnings } from '../../../files/text.js';
import { PROTOCOL_NAMES } from '../../../model/status.js';
import { protocolsOf, type Wall } from '../../../model/wall.js';
import { PORTS } from '../../../protocols/ports.js';
import type { Bridge } from '../../../runtime/bridge.js';
import type { BridgeOptions } from '../../../runtime/options.js';
import { describeDrops } from '../../drops.js';
import { patchSheet } from '../../patch-sheet.js';
import type { LogFormat } from './display.js';

type Flags = BridgeOptions & { readonly log: LogFormat };

const SHEET_ROWS = 12;

export function announcePatch(profile: Wall, wall: Wall, { log, record }: Flags, notify: Notify): void {
  const lines = [...patchSummary(wall), ...(log === 'text' ? [patchSheet(wall, SHEET_ROWS)] : [])];
  for (const message of lines) notify({ level: 'info', event: 'patch', message });
  for (const message of patchWarnings(wall)) notify({ level: 'warning', event: 'patch', message });
  const misnamed = record === undefined ? undefined : misleadingName(record, 'recording');
  if (misnamed) notify({ level: 'warning', event: 'record-name', message: misnamed });
  for (const message of codePageWarnings(profile.files)) notify({ level: 'warning', event: 'code-page', message });
}

export function announceListening(wall: Wall, flags: Flags, notify: Notify): void {
  const tell = (event: string, message: string): void => notify({ level: 'info', event, message });
  const ports = protocolsOf(wall).map(
    (protocol) => `${PROTOCOL_NAMES[protocol]} on ${flags.bind ?? '0.0.0.0'}:${PORTS[protocol]}`,
  );
  const targets = wall.outputs.map(({ target }) => target.text).join(', ');
  tell(
    'listening',
    `${ports.length > 0 ? `Listening for ${ports.join(', ')}.` : 'Listening for no desk, since the wall has no channels.'} ${targets ? `The stream goes to ${targets}.` : 'No output is set: add --out TARGET to drive boards.'}`,
  );
  const meanwhile = flags.demo
    ? ' The demo plays until then.'
    : flags.play === undefined
      ? ''
      : ` ${flags.play} plays until then.`;
  if (ports.length > 0) tell('waiting', `Waiting for ${wireDescription(wall)}.${meanwhile}`);
}

export function announceStop(bridge: Bridge, notify: Notify): void {
  const { packets, drops, timing } = bridge.status();
  const message = `Stopped after ${counted(packets, 'packet')} and ${counted(timing.frames, 'frame')}${describeDrops(drops)}.`;
  notify({ level: 'info', event: 'stopped', message });
}
