import type { OutputSettings } from '../../model/wall.js';
import type { FeedOptions } from '../stream/feed.js';
import { MAX_DATAGRAM_BYTES } from '../stream/record.js';

/** How records are made for an output. Pins are made from drive records. */
export function feedOptions({ target, addresses }: OutputSettings): FeedOptions {
  return {
    addresses,
    format: target.format === 'levels' ? 'levels' : 'drive',
    lut: target.lut,
    maxRecordBytes: target.kind === 'udp' ? MAX_DATAGRAM_BYTES : undefined,
    repeatDescriptor: target.kind === 'udp' || target.kind === 'serial',
  };
}
