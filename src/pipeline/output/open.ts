import type { Target } from '../../model/target.js';
import type { CurrentProfile, Opener } from './link.js';
import { dmxOpener } from './links/dmx.js';
import { fileOpener, standardOutputOpener } from './links/file.js';
import { relayOpener } from './links/relay.js';
import { SerialLink } from './links/serial.js';
import { TcpLink } from './links/tcp.js';
import { UdpLink } from './links/udp.js';

export function openerFor(current: CurrentProfile): Opener {
  const { target } = current().settings;
  switch (target.kind) {
    case 'file':
      return fileOpener(target.path);
    case 'stdout':
      return standardOutputOpener();
    case 'tcp':
      return (events) => new TcpLink(target, events);
    case 'udp':
      return (events) => new UdpLink(target, events);
    case 'serial':
      return (events) => new SerialLink(target, events);
    case 'dmx':
      return dmxOpener(target, current);
    case 'artnet':
    case 'sacn':
      return relayOpener(target, current);
  }
}

export function stallReason({ kind }: Target): string {
  return kind === 'file' || kind === 'stdout'
    ? 'the disk, or the program that reads it, is not keeping up'
    : 'the other end is not taking data. Check its power, its cable and its firmware';
}
