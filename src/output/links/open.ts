import type { Target } from '../../model/target.js';
import { openDmx } from './dmx.js';
import { fileOpener, standardOutputOpener } from './file.js';
import type { LinkContext, Opener } from './link.js';
import { PanelLink } from './panel.js';
import { RelayPackets } from './relay-packets.js';
import { RelayLink } from './relay.js';
import { SerialLink } from './serial.js';
import { TcpLink } from './tcp.js';
import { UdpLink } from './udp.js';

export function openerFor(context: LinkContext): Opener {
  const { target } = context.settings;
  // A reload may give the same board another name, which the next link then uses.
  const newest = <Kind extends Target>(first: Kind): Kind => ({ ...first, ...context.settings.target });
  switch (target.kind) {
    case 'file':
      return fileOpener(target.path, (message) => context.notify({ level: 'info', event: 'file-kept', message }));
    case 'stdout':
      return standardOutputOpener();
    case 'tcp':
      return (events) => new TcpLink(newest(target), events, context);
    case 'udp':
      return (events) => new UdpLink(newest(target), events, context.hostNames);
    case 'serial':
      return (events) => new SerialLink(newest(target), events);
    case 'dmx':
      return (events) => openDmx(newest(target), events, context);
    case 'spi':
    case 'it8951':
      return (events) => new PanelLink(target, events, context);
    case 'artnet':
    case 'sacn': {
      const packets = new RelayPackets(target, context);
      return (events) => new RelayLink(newest(target), events, context, packets);
    }
  }
}
