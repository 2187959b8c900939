import { InputError } from '../../../common/errors.js';
import { counted } from '../../../common/text.js';
import type { Protocol } from '../../../model/status.js';
import { protocolOnPort } from '../ports.js';
import { ByteQueue } from './byte-queue.js';
import { capturedFrames, type CapturedFrame } from './frames.js';
import { isKnownLinkType, udpInFrame } from './link-layer.js';

export interface CapturedPacket {
  /** From the first packet. It never goes back, whatever the capture's clock did. */
  readonly atMs: number;
  readonly protocol: Protocol;
  readonly address: string;
  readonly payload: Uint8Array;
}

/**
 * The Art-Net, sACN and DDP datagrams in a pcap or pcapng file. A file that is cut off or damaged is read as far as
 * it is good, and `warn` is told.
 */
export function* readCapture(
  name: string,
  chunks: Iterable<Buffer>,
  warn: (message: string) => void,
): Generator<CapturedPacket, void> {
  const queue = new ByteQueue(chunks);
  try {
    const frames = capturedFrames(queue);
    if (!frames) throw new InputError(`${name}: not a pcap or pcapng capture`);
    let first: CapturedFrame | undefined;
    let foreignLink: number | undefined;
    let [atMs, frameCount, cutCount] = [0, 0, 0];
    let next = frames.next();
    for (; !next.done; next = frames.next()) {
      const frame = next.value;
      frameCount++;
      if (!isKnownLinkType(frame.linkType)) foreignLink = frame.linkType;
      const datagram = udpInFrame(frame.linkType, frame.bytes);
      const protocol = datagram && protocolOnPort(datagram.port);
      if (!protocol) continue;
      if (datagram.isCut) {
        cutCount++;
        continue;
      }
      first ??= frame;
      atMs = Math.max(atMs, (frame.seconds - first.seconds) * 1000 + (frame.ms - first.ms));
      yield { atMs, protocol, address: datagram.address, payload: datagram.payload };
    }

    const ending =
      next.value === 'whole'
        ? undefined
        : `the capture is ${next.value} at byte ${queue.position}, after ${counted(frameCount, 'packet')}`;
    const snipped =
      cutCount === 0
        ? undefined
        : `${counted(cutCount, 'packet was', 'packets were')} cut short when captured and cannot be used. Capture with a larger snapshot length`;
    if (!first) {
      const link =
        foreignLink === undefined
          ? undefined
          : `its link type, ${foreignLink}, is not Ethernet, Linux cooked, loopback or raw IP`;
      const cause =
        link ?? snipped ?? ending ?? `it has ${counted(frameCount, 'packet')}, none to UDP port 6454, 5568 or 4048`;
      throw new InputError(`${name}: no Art-Net, sACN or DDP packets: ${cause}`);
    }
    if (ending) warn(`${name}: ${ending}. Those were used.`);
    if (snipped) warn(`${name}: ${snipped}.`);
  } finally {
    queue.close();
  }
}
