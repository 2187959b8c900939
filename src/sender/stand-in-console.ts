import artnet from 'artnet';
import e131 from 'e131';
import { UNIVERSE_SIZE } from '../model/wall.js';
import { sacnGroup } from '../protocols/sacn.js';

/** Sends frames as a console would, through packages that we did not write. */
export interface StandInConsole {
  /** `slots` holds a universe for each wire number, end to end. Resolves once they have left. */
  send(slots: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

/** The `artnet` package sends a universe at most every 25 ms, and puts off any that come sooner. */
export const FRAME_INTERVAL_MS = 28;

const universeAt = (slots: Uint8Array, index: number): Uint8Array =>
  slots.subarray(index * UNIVERSE_SIZE, (index + 1) * UNIVERSE_SIZE);

export function artnetConsole(
  host: string,
  port: number,
  wires: readonly number[],
  onError: (error: Error) => void,
): StandInConsole {
  const client = artnet({ host, port, sendAll: true });
  client.on('error', onError);
  const pause = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
  // A send that the package puts off never calls back, so none is waited for.
  const done = (error: Error | null): void => (error ? onError(error) : undefined);
  return {
    async send(slots) {
      for (const [index, wire] of wires.entries()) client.data[wire] = Array.from(universeAt(slots, index));
      for (const wire of wires) client.send(wire, true, done);
      await pause();
    },
    async close() {
      await pause();
      client.close();
    },
  };
}

export interface SacnIdentity {
  readonly cid: Uint8Array;
  readonly name: string;
  readonly priority: number;
}

/** With no host, each universe goes to its multicast group. */
export function sacnConsole(
  host: string | undefined,
  port: number,
  wires: readonly number[],
  identity: SacnIdentity,
): StandInConsole {
  const client = new e131.Client(host ?? '', port);
  const packets = wires.map((wire) => {
    const packet = client.createPacket(UNIVERSE_SIZE);
    packet.setCID(Buffer.from(identity.cid));
    packet.setSourceName(identity.name);
    packet.setUniverse(wire);
    packet.setPriority(identity.priority);
    return packet;
  });
  const sendAll = (): Promise<unknown> =>
    Promise.all(
      packets.map((packet, index) => {
        client.host = host ?? sacnGroup(wires[index]!);
        return new Promise<void>((resolve) => client.send(packet, resolve));
      }),
    );
  return {
    async send(slots) {
      for (const [index, packet] of packets.entries()) packet.getSlotsData().set(universeAt(slots, index));
      await sendAll();
    },
    async close() {
      for (const packet of packets) packet.setOption(packet.Options.TERMINATED, true);
      for (let repeat = 0; repeat < 3; repeat++) await sendAll();
      // The package has no way to close.
      client._socket.close();
    },
  };
}

/** Sends `frameAt(seconds)` until it gives nothing or `signal` aborts, then closes the console. */
export async function runConsole(
  desk: StandInConsole,
  frameAt: (seconds: number) => Uint8Array | undefined,
  signal: AbortSignal,
): Promise<void> {
  const startMs = performance.now();
  try {
    while (!signal.aborted) {
      const beforeMs = performance.now();
      const slots = frameAt((beforeMs - startMs) / 1000);
      if (!slots) break;
      await desk.send(slots);
      // A large wall gets fewer frames, in place of a whole core.
      await new Promise((resolve) =>
        setTimeout(resolve, Math.min(800, Math.max(FRAME_INTERVAL_MS, performance.now() - beforeMs))),
      );
    }
  } finally {
    await desk.close();
  }
}
