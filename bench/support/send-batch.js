// node:dgram cannot send 180,000 packets a second from one core, so the largest loads use Linux's sendmmsg.
import koffi from 'koffi';

const libc = koffi.load('libc.so.6');
const socket = libc.func('int socket(int, int, int)');
const bind = libc.func('int bind(int, void *, uint32_t)');
const connect = libc.func('int connect(int, void *, uint32_t)');
const sendmmsg = libc.func('int sendmmsg(int, void *, uint32_t, int)');
const [AF_INET, SOCK_DGRAM] = [2, 2];
/** An mmsghdr, in 64-bit words. */
const HEADER_WORDS = 8;
const MOST_PACKETS = 16_384;

function socketAddress(host, port) {
  const name = new Uint8Array(16);
  name.set([AF_INET, 0, port >> 8, port & 0xff, ...host.split('.').map(Number)]);
  return name;
}

/** An iovec for `bytes`, which must be a Buffer from `Buffer.alloc`, and must outlive it. */
export const vectorOf = (bytes) => [koffi.address(bytes.buffer) + BigInt(bytes.byteOffset), BigInt(bytes.length)];

/** Gives a function that sends a list of packets, each with its `vector`, in order. */
export function batchSender(from, host, port) {
  const descriptor = socket(AF_INET, SOCK_DGRAM, 0);
  if (bind(descriptor, socketAddress(from, 0), 16) < 0 || connect(descriptor, socketAddress(host, port), 16) < 0)
    throw new Error(`Cannot send from ${from} to ${host}`);
  const vectors = new BigUint64Array(2 * MOST_PACKETS);
  const headers = new BigUint64Array(MOST_PACKETS * HEADER_WORDS);
  const first = koffi.address(vectors.buffer);
  for (let index = 0; index < MOST_PACKETS; index++)
    headers.set([first + 16n * BigInt(index), 1n], index * HEADER_WORDS + 2);
  return (packets) => {
    for (let index = 0; index < packets.length; index++) {
      vectors[2 * index] = packets[index].vector[0];
      vectors[2 * index + 1] = packets[index].vector[1];
    }
    for (let done = 0; done < packets.length;) {
      const sent = sendmmsg(descriptor, headers.subarray(done * HEADER_WORDS), packets.length - done, 0);
      if (sent < 0) throw new Error(`Nothing listens on port ${port}`);
      done += sent;
    }
  };
}
