import type { Listener } from './listener.js';
import { WANTED_BUFFER_BYTES } from './reader.js';
import { SocketTable } from './socket-table.js';
import { THEN_RELOAD, type Warning } from '../model/status.js';

/** What the system charges to a receive buffer for one full packet. */
const BYTES_PER_PACKET = 1280;
/** The frames that should fit while the bridge is busy: about a tenth of a second. */
const FRAMES_OF_ROOM = 4;
const OVERFLOW_MEMORY_MS = 8000;
const RAISE_LIMIT =
  process.platform === 'linux'
    ? `Run "sudo sysctl -w net.core.rmem_max=${WANTED_BUFFER_BYTES}" and restart the bridge.`
    : "Raise the system's limit on socket buffers and restart the bridge.";

/** Watches what the system does with our sockets. */
export class NetworkHealth {
  sharedPorts: readonly number[] = [];

  readonly #listener: Listener;
  readonly #table = new SocketTable();
  #overflows = 0;
  #overflowMs = -Infinity;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  /** Gives the number of packets that were lost to a full buffer since the last call. */
  sample(ports: readonly number[], nowMs: number): number {
    const { overflows, sharedPorts } = this.#table.read(ports);
    const lost = Math.max(0, overflows - this.#overflows);
    this.#overflows = overflows;
    this.sharedPorts = sharedPorts;
    if (lost > 0) this.#overflowMs = nowMs;
    return lost;
  }

  warnings(universes: number, nowMs: number): Warning[] {
    const { receiveBufferBytes, interfaces, replies } = this.#listener;
    const room = Math.floor(receiveBufferBytes / BYTES_PER_PACKET);
    const warnings = interfaces.missing.map((name): Warning => ({
      code: 'interface-missing',
      message: `The interface ${name} is not up.`,
      cure: `Check its cable: it is used as soon as it comes up. Or correct its name in input.interfaces. ${THEN_RELOAD}`,
    }));
    if (room < Math.max(256, universes * FRAMES_OF_ROOM)) {
      const message = `The receive buffer is small: it holds about ${room} packets, so some may be lost when the computer is busy.`;
      warnings.push({ code: 'small-receive-buffer', message, cure: RAISE_LIMIT });
    }
    if (nowMs - this.#overflowMs < OVERFLOW_MEMORY_MS) {
      const cure = `Close other busy programs, or send fewer universes or frames. For a larger buffer: ${RAISE_LIMIT}`;
      warnings.push({
        code: 'receive-overflow',
        message: 'The receive buffer has overflowed, and packets were lost.',
        cure,
      });
    }
    return [...warnings, ...replies.warnings(nowMs)];
  }
}
