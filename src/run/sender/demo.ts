import type { Notify } from '../../common/notice.js';
import type { DatagramHandler } from '../../pipeline/input/network/listener.js';
import { bindSocket, enlargeReceiveBuffer } from '../../pipeline/input/network/udp.js';
import type { Receiver } from '../../pipeline/input/receiver.js';
import { DEMO_CID } from '../../pipeline/input/desks/stand-ins.js';
import { wireNumber } from '../../model/wall.js';
import { patternSlots } from '../../pipeline/wall/patterns.js';
import { runConsole, sacnConsole } from './stand-in-console.js';

export interface Demo {
  stop(): Promise<void>;
}

/**
 * Plays a moving pattern as sACN over loopback until the receiver hears a real console. It sends to a port of its own,
 * because a console on this computer may be taking the unicast packets for the usual one.
 */
export async function startDemo(receiver: Receiver, handler: DatagramHandler, notify: Notify): Promise<Demo> {
  const { wall } = receiver.patchbay;
  const socket = (await bindSocket(0, '127.0.0.1')).on('message', handler);
  enlargeReceiveBuffer(socket);
  const wires = wall.universes.map((universe) => wireNumber(wall.patch, 'sacn', universe) ?? universe);
  const desk = sacnConsole('127.0.0.1', socket.address().port, wires, {
    cid: DEMO_CID,
    name: 'ewd-bridge demo',
    priority: 0,
  });
  const stopping = new AbortController();
  const frameAt = (seconds: number): Uint8Array | undefined => {
    if (!receiver.standIns.isDemoOver) return patternSlots('rainbow', wall, seconds);
    notify({ level: 'info', event: 'demo-ended', message: 'A real console is here, so the demo has stopped.' });
    return undefined;
  };
  const finished = runConsole(desk, frameAt, stopping.signal).then(() => void socket.close());
  return {
    stop() {
      stopping.abort();
      socket.off('message', handler);
      return finished;
    },
  };
}
