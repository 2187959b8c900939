import { getSystemErrorMap } from 'node:util';
import koffi from 'koffi';

type Memory = ArrayBufferView | null;
type Call<Arguments extends unknown[]> = (...values: Arguments) => number;

const library = koffi.load('libc.so.6');

/** The calls of Linux's C library that Node does not offer. Each gives -1 if it fails. */
export const libc = {
  socket: library.func('int socket(int, int, int)') as Call<[number, number, number]>,
  bind: library.func('int bind(int, void *, uint32_t)') as Call<[number, Memory, number]>,
  close: library.func('int close(int)') as Call<[number]>,
  getsockname: library.func('int getsockname(int, void *, void *)') as Call<[number, Memory, Memory]>,
  getsockopt: library.func('int getsockopt(int, int, int, void *, void *)') as Call<
    [number, number, number, Memory, Memory]
  >,
  setsockopt: library.func('int setsockopt(int, int, int, void *, uint32_t)') as Call<
    [number, number, number, Memory, number]
  >,
  sendto: library.func('long sendto(int, void *, size_t, int, void *, uint32_t)') as Call<
    [number, Memory, number, number, Memory, number]
  >,
  recvmmsg: library.func('int recvmmsg(int, void *, uint32_t, int, void *)') as Call<
    [number, Memory, number, number, null]
  >,
  epollCreate: library.func('int epoll_create1(int)') as Call<[number]>,
  epollControl: library.func('int epoll_ctl(int, int, int, void *)') as Call<[number, number, number, Memory]>,
  epollWait: library.func('int epoll_wait(int, void *, int, int)') as Call<[number, Memory, number, number]>,
  clockGetTime: library.func('int clock_gettime(int, void *)') as Call<[number, Memory]>,
};

export const CLOSE_ON_EXEC = 0x80000;

/** The last call's failure, in the form of Node's own errors. */
export function lastError(syscall: string): Error {
  const errno = -koffi.errno();
  const [code, text] = getSystemErrorMap().get(errno) ?? ['UNKNOWN', `error ${-errno}`];
  return Object.assign(new Error(`${code}: ${text}, ${syscall}`), { code, errno, syscall });
}

export function checked(result: number, syscall: string): number {
  if (result < 0) throw lastError(syscall);
  return result;
}

export const addressOf = (memory: ArrayBuffer): bigint => koffi.address(memory);

const indexToName = library.func('const char *if_indextoname(uint32_t, void *)');

export function interfaceName(index: number): string | undefined {
  return (indexToName(index, new Uint8Array(16)) as string | null) ?? undefined;
}

/** Has the event loop call `ready` while `descriptor` can be read. The function that is returned ends that. */
export function watch(descriptor: number, ready: () => void): () => void {
  // koffi calls back outside Node's own scope. Promises settle later in the same turn, but an error would be lost.
  const poll = koffi.node.poll(descriptor, { readable: true }, () => {
    try {
      ready();
    } catch (error) {
      setImmediate(() => {
        throw error;
      });
    }
  });
  return () => poll.close();
}

const timespec = new Uint32Array(4);

/** The wall clock, as finely as the system stamps packets with it. */
export function wallClockMs(): number {
  libc.clockGetTime(0, timespec);
  return timespec[0]! * 1000 + timespec[2]! / 1e6;
}
