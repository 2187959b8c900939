import type { Target } from '../model/target.js';
import type { OutputSettings, Wall } from '../model/wall.js';
import type { Opener } from './link.js';
import { fileOpener, standardOutputOpener } from './links/file.js';
import { TcpLink } from './links/tcp.js';

/** The profile in force, which a reload may change under an open link. */
export type CurrentProfile = () => { readonly wall: Wall; readonly settings: OutputSettings };

export function openerFor(current: CurrentProfile): Opener {
  const { target } = current().settings;
  switch (target.kind) {
    case 'file':
      return fileOpener(target.path);
    case 'stdout':
      return standardOutputOpener();
    case 'tcp':
      return (events) => new TcpLink(target, events);
    default:
      throw new Error(`${target.kind} targets are not supported`);
  }
}

/** A start bit, eight data bits and a stop bit. */
export const SERIAL_BITS_PER_BYTE = 10;

/** How long the line needs for `bytes`; 0 where its speed is not known. */
export function lineTimeMs(target: Target, bytes: number): number {
  return target.kind === 'serial' ? (bytes * SERIAL_BITS_PER_BYTE * 1000) / target.baud : 0;
}

export function stallReason({ kind }: Target): string {
  return kind === 'file' || kind === 'stdout'
    ? 'the disk, or the program that reads it, is not keeping up'
    : 'the other end is not taking data. Check its power, its cable and its firmware';
}
