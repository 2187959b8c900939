import { closeSync, constants, fstatSync, openSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import { causeOf, errorCode } from '../../common/errors.js';
import { setAside, type Tell } from '../../files/keep.js';
import { DeviceLink } from './device.js';
import { DiskLink } from './disk.js';
import type { Link, LinkEvents, Opener } from './link.js';
import { PipeLink } from './pipe.js';

const { O_APPEND, O_CREAT, O_NOCTTY, O_NONBLOCK, O_TRUNC, O_WRONLY } = constants;
const WRITE_WITHOUT_WAITING = O_WRONLY | O_NONBLOCK | O_NOCTTY;
const NO_READER = 'no program has the FIFO open for reading';
const STANDARD_OUTPUT = 1;

function linkTo(fd: number, events: LinkEvents, absence?: () => string | undefined): Link {
  const stats = fstatSync(fd);
  if (stats.isFile() || stats.isBlockDevice()) return new DiskLink(fd, events);
  return stats.isCharacterDevice() ? new DeviceLink(fd, events) : new PipeLink(fd, events, absence);
}

function readerAbsence(path: string): string | undefined {
  try {
    closeSync(openSync(path, WRITE_WITHOUT_WAITING));
    return undefined;
  } catch (error) {
    return errorCode(error) === 'ENXIO' ? NO_READER : undefined;
  }
}

/** A path: a regular file, a FIFO or a device. An existing file is set aside at first; after a fault, the new one is appended to. */
export function fileOpener(path: string, tell: Tell): Opener {
  const isDevicePath = /^\/dev\/(?!shm\/)/.test(resolve(path));
  let wasFifo = false;
  let wasOpened = false;
  return (events) => {
    let fd: number;
    try {
      wasFifo = statSync(path, { throwIfNoEntry: false })?.isFIFO() ?? wasFifo;
      if (!wasOpened && !isDevicePath) setAside(path, tell);
      // A FIFO or a device that is away must not be replaced by a file.
      const create = wasFifo || isDevicePath ? 0 : O_CREAT;
      fd = openSync(path, WRITE_WITHOUT_WAITING | create | O_APPEND | (wasOpened ? 0 : O_TRUNC));
    } catch (error) {
      const code = errorCode(error);
      if (wasFifo && (code === 'ENXIO' || code === 'ENOENT')) events.down(NO_READER);
      else events.down(causeOf(error), true);
      return undefined;
    }
    wasOpened = true;
    if (!isatty(fd)) return linkTo(fd, events, () => readerAbsence(path));
    closeSync(fd);
    events.down(`it is a terminal or a serial port. For a serial board, write serial:${path}?baud=N`, true);
    return undefined;
  };
}

export function standardOutputOpener(): Opener {
  let lastReason: string | undefined;
  return (events) => {
    if (isatty(STANDARD_OUTPUT)) {
      events.down('standard output is a terminal. Send it to a file or another program', true);
      return undefined;
    }
    // A pipe's reader cannot come back, though a full disk can.
    if (lastReason !== undefined) {
      events.down(lastReason);
      return undefined;
    }
    return linkTo(STANDARD_OUTPUT, {
      ...events,
      down(reason, isFailure) {
        if (!isFailure) lastReason = reason;
        events.down(reason, isFailure);
      },
    });
  };
}
