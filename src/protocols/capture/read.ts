import { InputError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { ByteQueue } from '../../files/byte-queue.js';
import { PackingError } from '../../files/inflate.js';
import { protocolOnPort } from '../ports.js';
import { FragmentJoiner } from './fragments.js';
import { capturedFrames, type CapturedFrame, type Frames } from './frames.js';
import { isKnownLinkType, udpPieceIn } from './link-layer.js';
import { Timeline, type CapturedPacket } from './timeline.js';

export type { CapturedPacket };

/** A gzip file that is cut off or damaged ends its capture in the same way. */
function nextOf(frames: Frames): ReturnType<Frames['next']> {
  try {
    return frames.next();
  } catch (error) {
    if (error instanceof PackingError) return { done: true, value: error.fault };
    throw error;
  }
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
    const counts = { frames: 0, cut: 0, unjoined: 0 };
    const fragments = new FragmentJoiner((port) => (counts.unjoined += protocolOnPort(port) ? 1 : 0));
    const timeline = new Timeline();
    let next = nextOf(frames);
    for (; !next.done; next = nextOf(frames)) {
      const frame = next.value;
      counts.frames++;
      if (!isKnownLinkType(frame.linkType)) foreignLink = frame.linkType;
      const piece = udpPieceIn(frame.linkType, frame.bytes);
      const datagram = piece && fragments.add(piece, frame.seconds * 1000 + frame.ms);
      const protocol = datagram && protocolOnPort(datagram.port);
      if (!protocol) continue;
      if (datagram.isCut) {
        counts.cut++;
        continue;
      }
      first ??= frame;
      const atMs = (frame.seconds - first.seconds) * 1000 + (frame.ms - first.ms);
      timeline.add({ atMs, protocol, address: datagram.address, payload: datagram.payload });
      for (let packet; (packet = timeline.take());) yield packet;
    }
    fragments.finish();
    for (let packet; (packet = timeline.take(true));) yield packet;

    const ending =
      next.value === 'whole'
        ? undefined
        : `the capture is ${next.value} at byte ${queue.position}, after ${counted(counts.frames, 'packet')}`;
    const losses = [
      counts.cut > 0 &&
        `${counted(counts.cut, 'packet was', 'packets were')} cut short when captured and cannot be used. Capture with a larger snapshot length`,
      counts.unjoined > 0 &&
        `${counted(counts.unjoined, 'packet lacks', 'packets lack')} some IP fragments and cannot be used. A capture filter by port leaves them out; filter by "udp" alone`,
    ].filter((loss) => loss !== false);
    if (!first) {
      const link =
        foreignLink === undefined
          ? undefined
          : `its link type, ${foreignLink}, is not Ethernet, Linux cooked, loopback or raw IP`;
      const cause =
        link ??
        losses[0] ??
        ending ??
        `it has ${counted(counts.frames, 'packet')}, none to UDP port 6454, 5568 or 4048`;
      throw new InputError(`${name}: no Art-Net, sACN or DDP packets: ${cause}`);
    }
    if (ending) warn(`${name}: ${ending}. Those were used.`);
    for (const loss of losses) warn(`${name}: ${loss}.`);
    if (timeline.steps > 0)
      warn(
        `${name}: the capture's clock jumps ${timeline.steps === 1 ? 'once' : counted(timeline.steps, 'time')}. It was played on at the desk's own pace.`,
      );
  } finally {
    queue.close();
  }
}
