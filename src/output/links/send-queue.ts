import { readlinkSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { getOrAdd } from '../../common/maps.js';

/** What the kernel still holds for a TCP connection. */
export interface SendQueue {
  /** Bytes that were written and are not yet acknowledged. */
  readonly bytes: number;
  /** Retransmissions or probes in a row that have had no answer. */
  readonly unanswered: number;
}

/** Finds a socket's row in the text of Linux's /proc/net/tcp. */
export function findSendQueue(table: string, inode: string): SendQueue | undefined {
  for (let at = table.indexOf(` ${inode} `); at >= 0; at = table.indexOf(` ${inode} `, at + 1)) {
    const row = table.slice(table.lastIndexOf('\n', at) + 1, at).trim();
    const [, , , , queues, , retransmissions, , probes, more] = row.split(/\s+/);
    if (probes === undefined || more !== undefined) continue;
    return { bytes: parseInt(queues!, 16), unanswered: Math.max(parseInt(retransmissions!, 16), Number(probes)) };
  }
  return undefined;
}

/** Node can neither limit nor read a TCP send buffer, but Linux lists them all. */
export class SendQueues {
  /** Links that ask at the same time share one reading of a table. */
  readonly #readings = new Map<string, Promise<string>>();

  /** Undefined on other systems. */
  readerFor(socket: Socket): (() => Promise<SendQueue | undefined>) | undefined {
    const fd = (socket as Socket & { _handle?: { fd?: number } })._handle?.fd;
    const path = socket.remoteFamily === 'IPv6' ? '/proc/self/net/tcp6' : '/proc/self/net/tcp';
    try {
      const inode = /^socket:\[(\d+)\]$/.exec(readlinkSync(`/proc/self/fd/${fd ?? ''}`))?.[1];
      return inode === undefined ? undefined : async () => findSendQueue(await this.#read(path), inode);
    } catch {
      return undefined;
    }
  }

  #read(path: string): Promise<string> {
    return getOrAdd(this.#readings, path, () =>
      readFile(path, 'latin1')
        .catch(() => '')
        .finally(() => this.#readings.delete(path)),
    );
  }
}
