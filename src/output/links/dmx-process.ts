// The program that drives one USB-DMX widget for dmx.ts. Its arguments are the device and the driver's name.
import { setTimeout as sleep } from 'node:timers/promises';
import { DMX_DRIVER_RATES } from '../targets/rates.js';
import { packageFault } from '../../common/package.js';
import { deviceFault } from './device-fault.js';
import type { DmxCommand, DmxReport } from './dmx.js';

/** What is used of a dmx-ts driver. The package is optional, so the build cannot count on its types. */
interface Widget {
  readonly universeBuffer: Buffer;
  readonly serialPort: { drain(done: (error: Error | null) => void): void };
  init(): Promise<void>;
  stop(): void;
  sendUniverse(): Promise<void>;
}

const PACKAGE = 'dmx-ts';
const CLASSES: Readonly<Record<string, string>> = {
  'enttec-pro': 'EnttecUSBDMXProDriver',
  'enttec-open': 'EnttecOpenUSBDMXDriver',
  dmxking: 'DMXKingUltraDMXProDriver',
  dmx4all: 'DMX4AllDriver',
};

const [path = '', driver = ''] = process.argv.slice(2);
const inbox: { next?: Uint8Array; isFinishing: boolean } = { isFinishing: false };

/** Not `exit`, which would wait for a thread that a stuck widget holds. */
const die = (): void => void process.kill(process.pid, 'SIGKILL');
const report = (message: DmxReport, then = (): void => undefined): void => void process.send?.(message, then);
const fail = (fault: string): void => report({ fault }, die);

/** Repeats the newest universe at the driver's rate, from the first that it is given. */
async function repeat(widget: Widget): Promise<void> {
  const frameMs = 1000 / DMX_DRIVER_RATES[driver]!;
  let hasPicture = false;
  let dueMs = 0;
  while (inbox.next || !inbox.isFinishing) {
    dueMs = Math.max(dueMs + frameMs, performance.now() + frameMs / 2);
    if (inbox.next) {
      widget.universeBuffer.set(inbox.next, 1);
      inbox.next = undefined;
      hasPicture = true;
      report('taken');
    }
    if (hasPicture) {
      await widget.sendUniverse();
      await new Promise<void>((resolve, reject) =>
        widget.serialPort.drain((error) => (error ? reject(error) : resolve())),
      );
    }
    await sleep(Math.max(0, dueMs - performance.now()));
  }
}

async function main(): Promise<void> {
  let classes: Record<string, new (path: string) => Widget>;
  try {
    classes = (await import(PACKAGE)) as typeof classes;
  } catch (error) {
    fail(packageFault(PACKAGE, error));
    return;
  }
  const widget = new classes[CLASSES[driver]!]!(path);
  await widget.init();
  // Its own timer would send zeros before there is a picture, and black out modules that still hold one.
  widget.stop();
  report('opened');
  await repeat(widget);
  die();
}

// Ctrl-C reaches this process too, but the bridge still has its last picture to send.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
process.on('disconnect', die);
process.on('uncaughtException', (error) => fail(deviceFault(path, error)));
process.on('message', (command: DmxCommand) => {
  if (command === 'finish') inbox.isFinishing = true;
  else inbox.next = command;
});
if (process.connected) await main();
else die();
