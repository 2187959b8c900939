import type { Target } from '../../model/target.js';

/** A start bit, eight data bits and a stop bit. */
export const SERIAL_BITS_PER_BYTE = 10;

/** Full universes a second on a DMX512 line. */
export const DMX_RATE = 44;

/** The universes a second that each USB-DMX driver sends. The DMX4ALL's 38,400 baud takes three bytes a channel. */
export const DMX_DRIVER_RATES: Readonly<Record<string, number>> = {
  'enttec-pro': 40,
  'enttec-open': 21,
  dmxking: 40,
  dmx4all: 2.5,
};

/** How long the line needs for a batch of `bytes`; 0 where that is too short to matter, or is not known. */
export function lineTimeMs(target: Target, bytes: number): number {
  if (target.kind === 'dmx') return 1000 / DMX_DRIVER_RATES[target.driver]!;
  return target.kind === 'serial' ? (bytes * SERIAL_BITS_PER_BYTE * 1000) / target.baud : 0;
}
