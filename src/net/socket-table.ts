import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

export interface PortUse {
  /** Datagrams that our sockets lost because their buffers were full. */
  readonly overflows: number;
  /** The ports that another program has open as well. Only one socket gets each unicast packet. */
  readonly sharedPorts: readonly number[];
}

function ownSocketInodes(): Set<string> {
  const inodes = new Set<string>();
  for (const descriptor of readdirSync('/proc/self/fd')) {
    try {
      const inode = /^socket:\[(\d+)\]$/.exec(readlinkSync(`/proc/self/fd/${descriptor}`))?.[1];
      if (inode !== undefined) inodes.add(inode);
    } catch {
      // The descriptor that listed the folder is closed by now.
    }
  }
  return inodes;
}

/** What Linux knows about the sockets on some ports, which Node does not tell. Elsewhere it reports nothing. */
export class SocketTable {
  #isOurs = new Map<string, boolean>();

  read(ports: readonly number[]): PortUse {
    try {
      const rows = readFileSync('/proc/self/net/udp', 'latin1')
        .split('\n')
        .map((line) => line.trim().split(/\s+/))
        .map((cells) => ({
          port: Number.parseInt(cells[1]?.split(':')[1] ?? '', 16),
          inode: cells[9] ?? '',
          drops: Number(cells[12]),
        }))
        .filter(({ port }) => ports.includes(port));
      if (rows.some(({ inode }) => !this.#isOurs.has(inode))) {
        const own = ownSocketInodes();
        this.#isOurs = new Map(rows.map(({ inode }) => [inode, own.has(inode)]));
      }
      return {
        overflows: rows.reduce((sum, { inode, drops }) => sum + (this.#isOurs.get(inode) ? drops : 0), 0),
        sharedPorts: [...new Set(rows.filter(({ inode }) => !this.#isOurs.get(inode)).map(({ port }) => port))],
      };
    } catch {
      return { overflows: 0, sharedPorts: [] };
    }
  }
}
