import { execFile } from 'node:child_process';
import { isatty } from 'node:tty';
import { packageFault } from '../../common/package.js';
import { deviceFault, deviceObstacle, unplugged } from './device-fault.js';
import type { LinkEvents } from './link.js';

/** What is used of the serialport package, which is optional, so the build cannot count on its types. */
interface Port {
  readonly fd: number | null;
  /** Absent on Windows. */
  readonly poller?: { poll(events: number): void };
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(bytes: Buffer): Promise<void>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

interface SerialPackage {
  readonly SerialPort: {
    readonly binding: { open(options: { path: string; baudRate: number; hupcl: boolean }): Promise<Port> };
  };
}

const PACKAGE = 'serialport';
const WATCH_MS = 100;
const STTY_WAIT_MS = 1000;
const READABLE_OR_WRITABLE = 0b11;

type SerialEvents = Pick<LinkEvents, 'up' | 'down' | 'heard'>;

/**
 * Dropping DTR when a port closes restarts many boards, which lose the picture that they hold. The serialport package can set
 * the flag that does this, but never clears it. Where there is no `stty` the port still works, so nothing is reported.
 */
function keepDtrOnClose(path: string): Promise<void> {
  if (process.platform === 'win32') return Promise.resolve();
  const args = [process.platform === 'linux' ? '-F' : '-f', path, '-hupcl'];
  return new Promise((resolve) => execFile('stty', args, { timeout: STTY_WAIT_MS }, () => resolve()));
}

/** A serial port at 8N1 with no flow control, from its opening to its loss. */
export class SerialDevice {
  readonly #path: string;
  readonly #events: SerialEvents;
  #port: Port | undefined;
  #watch: NodeJS.Timeout | undefined;
  #isWriting = false;
  #isLost = false;
  #isClosed = false;

  constructor({ path, baud }: { path: string; baud: number }, events: SerialEvents) {
    this.#path = path;
    this.#events = events;
    void this.#run(baud);
  }

  get isWriting(): boolean {
    return this.#isWriting;
  }

  write(bytes: Buffer): void {
    this.#isWriting = true;
    this.#port!.write(bytes).then(
      () => (this.#isWriting = false),
      (error: unknown) => this.#lose(deviceFault(this.#path, error)),
    );
  }

  /** With `discard`, what has not left is dropped; the kernel would otherwise wait half a minute for it. */
  async close(discard: boolean): Promise<void> {
    const port = this.#port;
    this.#port = undefined;
    this.#isClosed = true;
    clearInterval(this.#watch);
    // A device that has gone fails both, and there is nothing more to do about it.
    if (discard) await port?.flush().catch(() => undefined);
    await port?.close().catch(() => undefined);
  }

  async #run(baudRate: number): Promise<void> {
    const path = this.#path;
    const loaded = await (import(PACKAGE) as Promise<SerialPackage>).catch((error: unknown) =>
      packageFault(PACKAGE, error),
    );
    const obstacle = typeof loaded === 'string' ? loaded : deviceObstacle(path);
    if (typeof loaded === 'string' || obstacle !== undefined) {
      this.#lose(obstacle!);
      return;
    }
    try {
      // On Windows `hupcl` means "raise DTR", without which a Pico reads nothing.
      const hupcl = process.platform === 'win32';
      const port = (this.#port = await loaded.SerialPort.binding.open({ path, baudRate, hupcl }));
      await keepDtrOnClose(path);
      if (this.#isClosed) await this.close(false);
      else await this.#serve(port);
    } catch (error) {
      this.#lose(deviceFault(path, error));
    }
  }

  /** Reads even if nobody listens, so that a board which prints is never held up. */
  async #serve(port: Port): Promise<void> {
    const { poller } = port;
    if (poller) this.#watch = setInterval(() => this.#check(port.fd!, poller), WATCH_MS);
    this.#events.up();
    const buffer = Buffer.allocUnsafe(64 * 1024);
    while (!this.#isClosed) {
      const { bytesRead } = await port.read(buffer, 0, buffer.length);
      this.#events.heard(buffer.subarray(0, bytesRead));
    }
  }

  /** The package can miss a hang-up, and it forgets a waiting read or write when the other one starts to wait. */
  #check(fd: number, poller: NonNullable<Port['poller']>): void {
    try {
      if (!isatty(fd)) this.#lose(unplugged(this.#path));
      else if (this.#isWriting) poller.poll(READABLE_OR_WRITABLE);
    } catch (error) {
      this.#lose(deviceFault(this.#path, error));
    }
  }

  #lose(reason: string): void {
    if (this.#isClosed || this.#isLost) return;
    this.#isLost = true;
    this.#events.down(reason);
  }
}
