// The system calls that buses need. Opening and closing go the same way as ioctl, so that a stand-in sees all three.
import { constants } from 'node:fs';
import { createRequire } from 'node:module';
import { getSystemErrorMap } from 'node:util';
import { packageFault } from '../../common/package.js';
import { DeviceFault } from '../faults.js';

/** The package is optional, so the build cannot count on its types. */
interface Koffi {
  load(name: null): { func(declaration: string): (...values: unknown[]) => number };
  errno(): number;
  address(memory: ArrayBuffer): bigint;
  sizeof(type: string): number;
}

const CLOSE_ON_EXEC = 0x80000;
const LOCK_AT_ONCE = 6;

/** Memory that stays at one address, so that a structure can point to it. */
export interface FixedMemory {
  readonly bytes: Buffer;
  readonly address: bigint;
}

/** A call that fails throws an error with a `code`, as Node's own do. */
export interface SystemCalls {
  readonly pointerBytes: number;
  open(path: string): number;
  close(file: number): void;
  ioctl(file: number, request: number, memory: Buffer): void;
  /** Keeps other bridges off the device until it is closed. */
  lock(file: number): void;
  fixedMemory(size: number): FixedMemory;
}

function loadKoffi(): Koffi {
  if (process.platform !== 'linux')
    throw new DeviceFault(
      'only Linux can drive a panel. Run "ewd-bridge board --display" there, and send it the stream',
    );
  try {
    return createRequire(import.meta.url)('koffi') as Koffi;
  } catch (error) {
    throw new DeviceFault(packageFault('koffi', error));
  }
}

export function loadSystemCalls(): SystemCalls {
  const koffi = loadKoffi();
  // With the C library's name in place of null, calls would pass LD_PRELOAD by.
  const library = koffi.load(null);
  const declare = (declaration: string): ((...values: unknown[]) => number) => {
    const call = library.func(declaration);
    return (...values) => {
      for (;;) {
        const result = call(...values);
        if (result >= 0) return result;
        const errno = koffi.errno();
        const [code, text] = getSystemErrorMap().get(-errno) ?? ['UNKNOWN', `error ${errno}`];
        if (code !== 'EINTR') throw Object.assign(new Error(`${text} (${code})`), { code });
      }
    };
  };
  const open = declare('int open(const char *, int, int)');
  const flock = declare('int flock(int, int)');
  return {
    pointerBytes: koffi.sizeof('void *'),
    // An IT8951 is a disk with no medium, which opens only without blocking.
    open: (path) => open(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY | CLOSE_ON_EXEC, 0),
    close: library.func('int close(int)'),
    ioctl: declare('int ioctl(int, unsigned long, void *)'),
    lock: (file) => void flock(file, LOCK_AT_ONCE),
    fixedMemory(size) {
      const memory = new ArrayBuffer(size);
      return { bytes: Buffer.from(memory), address: koffi.address(memory) };
    },
  };
}
