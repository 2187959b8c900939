import type { Notify } from '../../common/notice.js';
import type { Target } from '../../model/target.js';
import type { CurrentProfile, Opener } from './link.js';
import { dmxOpener } from './dmx.js';
import { fileOpener, standardOutputOpener } from './file.js';
import { relayOpener } from './relay.js';
import { SerialLink } from './serial.js';
import { TcpLink } from './tcp.js';
import { UdpLink } from './udp.js';

export function openerFor(current: CurrentProfile, notify: Notify): Opener {
  const { target } = current().settings;
  // A reload may give the same board another name, which the next link then uses.
  const named = <Kind extends Target>(first: Kind): Kind => ({ ...first, ...current().settings.target });
  switch (target.kind) {
    case 'file':
      return fileOpener(target.path, (message) => notify({ level: 'info', event: 'file-kept', message }));
    case 'stdout':
      return standardOutputOpener();
    case 'tcp':
      return (events) => new TcpLink(named(target), events);
    case 'udp':
      return (events) => new UdpLink(named(target), events);
    case 'serial':
      return (events) => new SerialLink(named(target), events);
    case 'dmx':
      return (events) => dmxOpener(named(target), current)(events);
    case 'artnet':
    case 'sacn':
      return relayOpener(() => named(target), current);
  }
}

export function stallReason({ kind }: Target): string {
  return kind === 'file' || kind === 'stdout'
    ? 'the disk, or the program that reads it, is not keeping up'
    : 'the other end is not taking data. Check its power, its cable and its firmware';
}
