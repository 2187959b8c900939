// Lines of Linux's GPIO character device, in version 2 of its interface.
import { errorCode } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import { SHARED_LINES, type LineName } from '../../model/target.js';
import { DeviceFault } from '../faults.js';
import { explained, joinGroup, type Explanations } from './device-faults.js';
import type { SystemCalls } from './system.js';

const CHIP_INFO = 0x8044b401;
const LINE_INFO = 0xc100b405;
const REQUEST_LINES = 0xc250b407;
const GET_LEVELS = 0xc010b40e;
const SET_LEVELS = 0xc010b40f;
const [INPUT, OUTPUT] = [4n, 8n];
const FIRST_LEVELS = 2;
const MOST_CHIPS = 32;

export interface Line {
  /** Such as `GPIO 24`. */
  readonly name: string;
  get(): number;
  set(level: 0 | 1): void;
  release(): void;
}

export interface Chip {
  readonly path: string;
  readonly file: number;
  /** The kernel's name, which is the same by whichever path it was opened. */
  readonly name: string;
  readonly label: string;
  readonly lines: number;
}

const textAt = (bytes: Buffer, at: number): string => printable(bytes.toString('utf8', at, at + 32).split('\0')[0]!);

const explanationsOf = (path: string): Explanations => ({
  absent: `there is no GPIO chip ${path}. Leave chip= out, and the one with the Raspberry Pi's header is found`,
  denied: joinGroup(path, 'gpio'),
  wrongKind: `${path} is not a GPIO chip, or Linux is older than 5.10. A chip is named as in chip=/dev/gpiochip0`,
});

function openChipAt(system: SystemCalls, path: string): Chip {
  return explained(path, explanationsOf(path), () => {
    const [file, info] = [system.open(path), Buffer.alloc(68)];
    try {
      system.ioctl(file, CHIP_INFO, info);
    } catch (error) {
      system.close(file);
      throw error;
    }
    return { path, file, name: textAt(info, 0), label: textAt(info, 32), lines: info.readUInt32LE(64) };
  });
}

/** With no path, the chip that has the header. Its number depends on the model of Pi and on the kernel. */
export function openChip(system: SystemCalls, path: string | undefined): Chip {
  if (path !== undefined) return openChipAt(system, path);
  let obstacle: DeviceFault | undefined;
  for (let number = 0; number < MOST_CHIPS; number++) {
    try {
      const chip = openChipAt(system, `/dev/gpiochip${number}`);
      if (chip.label.startsWith('pinctrl-')) return chip;
      system.close(chip.file);
    } catch (error) {
      if (!(error instanceof DeviceFault)) throw error;
      if (errorCode(error.cause) !== 'ENOENT') obstacle ??= error;
    }
  }
  throw (
    obstacle ??
    new DeviceFault("no GPIO chip has a Raspberry Pi's header. Name the panel's chip, as in chip=/dev/gpiochip0")
  );
}

function inUse(number: number, role: LineName, holder: string): string {
  const cure = /^spi/.test(holder)
    ? `The kernel has it for SPI. ${role === 'cs' ? 'Leave cs= out, or free it' : 'Free it'} with dtoverlay=spi0-0cs in config.txt`
    : `Stop that program, or use another line with ${role}=`;
  return `GPIO ${number}, for ${role}, is in use by ${holder || 'another program'}. ${cure}`;
}

/** The lines that one thread holds. Panels may share those for `dc` and `power`. */
export class GpioLines {
  readonly #system: SystemCalls;
  readonly #held = new Map<string, { readonly file: number; readonly role: LineName; users: number }>();

  constructor(system: SystemCalls) {
    this.#system = system;
  }

  /** `busy` is an input. The others are outputs, which start high. */
  claim(chip: Chip, number: number, role: LineName): Line {
    const system = this.#system;
    const key = `${chip.name} ${number}`;
    const earlier = this.#held.get(key);
    if (earlier && (earlier.role !== role || !SHARED_LINES.includes(role)))
      throw new DeviceFault(`GPIO ${number}, for ${role}, is in use by another panel. Give each its own ${role}=`);
    const held = earlier ?? { file: this.#request(chip, number, role), role, users: 0 };
    this.#held.set(key, held);
    held.users++;
    const levels = Buffer.alloc(16);
    const explanations = explanationsOf(chip.path);
    const call = (request: number, level: number): number => {
      levels[0] = level;
      levels[8] = 1;
      explained(chip.path, explanations, () => system.ioctl(held.file, request, levels));
      return levels[0] & 1;
    };
    return {
      name: `GPIO ${number}`,
      get: () => call(GET_LEVELS, 0),
      set: (level) => void call(SET_LEVELS, level),
      release: () => {
        if (--held.users > 0) return;
        this.#held.delete(key);
        system.close(held.file);
      },
    };
  }

  #request(chip: Chip, number: number, role: LineName): number {
    if (number >= chip.lines)
      throw new DeviceFault(`${chip.path} has no GPIO ${number}, for ${role}. Its lines are 0 to ${chip.lines - 1}`);
    const request = Buffer.alloc(592);
    request.writeUInt32LE(number, 0);
    request.write('ewd-bridge', 256);
    request.writeBigUInt64LE(role === 'busy' ? INPUT : OUTPUT, 288);
    request.writeUInt32LE(1, 560);
    if (role !== 'busy') {
      request.writeUInt32LE(1, 296);
      request.writeUInt32LE(FIRST_LEVELS, 320);
      request.writeBigUInt64LE(1n, 328);
      request.writeBigUInt64LE(1n, 336);
    }
    try {
      explained(chip.path, explanationsOf(chip.path), () => this.#system.ioctl(chip.file, REQUEST_LINES, request));
    } catch (error) {
      const isBusy = error instanceof DeviceFault && errorCode(error.cause) === 'EBUSY';
      throw isBusy ? new DeviceFault(inUse(number, role, this.#holderOf(chip, number))) : error;
    }
    return request.readInt32LE(588);
  }

  /** Empty if the kernel does not say. */
  #holderOf(chip: Chip, number: number): string {
    const info = Buffer.alloc(256);
    info.writeUInt32LE(number, 64);
    try {
      this.#system.ioctl(chip.file, LINE_INFO, info);
      return textAt(info, 32);
    } catch {
      return '';
    }
  }
}
