// node:dgram cannot send 180,000 packets a second from one core, so the largest loads use Linux's sendmmsg.
import koffi from 'koffi';

const libc = koffi.load('libc.so.6');
const socket = libc.func('int socket(int, int, int)');
const connect = libc.func('int connect(int, void *, uint32_t)');
const sendmmsg = libc.func('int sendmmsg(int, void *, uint32_t, int)');
const [AF_INET, SOCK_DGRAM] = [2, 2];
/** An mmsghdr, in 64-bit words. */
const HEADER_WORDS = 8;

/** Gives a function that sends what `packets` then hold, in order. Each must be a Buffer from `Buffer.alloc`. */
export function batchSender(packets, host, port) {
  const descriptor = socket(AF_INET, SOCK_DGRAM, 0);
  const name = new Uint8Array(16);
  name.set([AF_INET, 0, port >> 8, port & 0xff, ...host.split('.').map(Number)]);
  if (connect(descriptor, name, name.length) < 0) throw new Error(`Cannot send to ${host}`);
  const addressOf = (view) => koffi.address(view.buffer) + BigInt(view.byteOffset);
  const vectors = BigUint64Array.from(packets.flatMap((packet) => [addressOf(packet), BigInt(packet.length)]));
  const headers = new BigUint64Array(packets.length * HEADER_WORDS);
  for (const index of packets.keys())
    headers.set([addressOf(vectors) + 16n * BigInt(index), 1n], index * HEADER_WORDS + 2);
  return () => {
    for (let done = 0; done < vectors.length / 2;) {
      const sent = sendmmsg(descriptor, headers.subarray(done * HEADER_WORDS), packets.length - done, 0);
      if (sent < 0) throw new Error(`Nothing listens on port ${port}`);
      done += sent;
    }
  };
}
