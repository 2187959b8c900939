import { wireAddresses, type OutputSettings } from '../model/wall.js';
import type { FeedOptions } from '../stream/feed.js';
import { MAX_DATAGRAM_BYTES } from '../stream/record.js';
import { dmxPlaces } from './dmx-universes.js';

/** How records are made for an output. Pins are made from drive records. */
export function feedOptions(settings: OutputSettings): FeedOptions {
  const { target, addresses } = settings;
  const isDmx = ['dmx', 'artnet', 'sacn'].includes(target.kind);
  return {
    addresses,
    wires: isDmx ? dmxPlaces(settings) : wireAddresses(settings),
    format: target.format === 'levels' ? 'levels' : 'drive',
    lut: target.lut,
    maxRecordBytes: target.kind === 'udp' ? MAX_DATAGRAM_BYTES : undefined,
    repeatDescriptor: target.kind === 'udp' || target.kind === 'serial',
  };
}
