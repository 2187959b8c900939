// What is announced by mDNS, and under which names.
import { hostname } from 'node:os';
import { isLoopback } from '../net/interfaces.js';

/** Boards are `_ewd-board._tcp` or `_ewd-board._udp`. */
export const BOARD_TYPE = 'ewd-board';

export interface Service {
  readonly name: string;
  readonly type: string;
  readonly protocol: 'tcp' | 'udp';
  /** The IP address that it is bound to, which may be a wildcard. */
  readonly address: string;
  readonly port: number;
}

export const isOnNetwork = (address: string): boolean =>
  address !== '::1' && !isLoopback(address.replace(/^::ffff:/i, ''));

export const computerName = (): string =>
  hostname()
    .replace(/\..*/, '')
    .replace(/[^\w-]/g, '-')
    .slice(0, 32);

/** A service has a host name of its own, so that it never contests the computer's with the system's own responder. */
export const announcedHost = (port: number): string => `ewd-${computerName()}-${port}.local`;
