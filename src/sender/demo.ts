import type { Notify } from '../common/notice.js';
import type { UdpSocket } from '../net/reader.js';
import type { Receiver } from '../input/receiver.js';
import { DEMO_CID } from '../model/senders.js';
import { hasPixelChannels, wireNumber, type Wall } from '../model/wall.js';
import { controlSlots } from '../wall/encode.js';
import { patternSlots } from '../wall/patterns.js';
import { runConsole, sacnConsole } from './stand-in-console.js';

export interface Demo {
  stop(): Promise<void>;
}

const CLIP_SECONDS = 6;
const FADE_TENTHS = 10;

/** A moving pattern, or for a wall with no pixel channels, each clip that has a number in turn. */
function demoSlots(wall: Wall, seconds: number): Uint8Array {
  if (hasPixelChannels(wall)) return patternSlots('rainbow', wall, seconds);
  const numbers = wall.clips.flatMap(({ number }) => number ?? []);
  return controlSlots(wall, { clip: numbers[Math.floor(seconds / CLIP_SECONDS) % numbers.length], fade: FADE_TENTHS });
}

/**
 * Plays the demo as sACN over loopback until the receiver hears a real console. It sends to `socket`, which is its own,
 * because a console on this computer may be taking the unicast packets for the usual one.
 */
export function startDemo(receiver: Receiver, socket: UdpSocket, notify: Notify): Demo {
  const { wall } = receiver;
  const wires = wall.universes.map((universe) => wireNumber(wall.patch, 'sacn', universe) ?? universe);
  const desk = sacnConsole('127.0.0.1', socket.port, wires, {
    cid: DEMO_CID,
    name: 'ewd-bridge demo',
    priority: 0,
  });
  const stopping = new AbortController();
  const frameAt = (seconds: number): Uint8Array | undefined => {
    if (!receiver.demo.isOver) return demoSlots(wall, seconds);
    notify({ level: 'info', event: 'demo-ended', message: 'A real console is here, so the demo has stopped.' });
    return undefined;
  };
  const finished = runConsole(desk, frameAt, stopping.signal).then(() => socket.close());
  return {
    stop() {
      stopping.abort();
      socket.close();
      return finished;
    },
  };
}
