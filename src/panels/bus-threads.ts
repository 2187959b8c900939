import { Worker } from 'node:worker_threads';
import { causeOf } from '../common/errors.js';
import { getOrAdd } from '../common/maps.js';
import { packagePath } from '../common/package.js';
import type { FromBus, PanelSetup, ToBus } from './messages.js';

interface ConnectionEvents {
  heard(message: FromBus): void;
  /** The thread has ended by itself, and the connection with it. */
  died(cause: string): void;
}

/** The way to one panel's driver. */
export interface Connection {
  send(message: { kind: 'close' } | Omit<Extract<ToBus, { kind: 'show' }>, 'id'>): void;
}

interface BusThread {
  readonly worker: Worker;
  readonly panels: Map<number, ConnectionEvents>;
}

/** SPI panels share GPIO lines, so they share a thread. Each USB panel has its own. A thread ends with its last panel. */
export class BusThreads {
  readonly #stateFolder: () => string;
  readonly #threads = new Map<string, BusThread>();
  #lastId = 0;

  constructor(stateFolder: () => string) {
    this.#stateFolder = stateFolder;
  }

  connect(setup: Omit<PanelSetup, 'stateFolder'>, events: ConnectionEvents): Connection {
    const key = setup.target.kind === 'spi' ? 'spi' : `usb ${setup.target.path}`;
    const { worker, panels } = getOrAdd(this.#threads, key, () => this.#start(key));
    const id = ++this.#lastId;
    const post = (message: ToBus): void => worker.postMessage(message);
    panels.set(id, events);
    post({ id, kind: 'open', setup: { ...setup, stateFolder: this.#stateFolder() } });
    return { send: (message) => post({ ...message, id }) };
  }

  #start(key: string): BusThread {
    // Some of the program's own options, such as --input-type, would stop a worker from starting.
    const worker = new Worker(packagePath('dist/panels/bus-worker.js'), { execArgv: [] });
    const panels = new Map<number, ConnectionEvents>();
    let cause = 'it was ended';
    worker.on('message', (message: FromBus) => {
      const events = panels.get(message.id);
      if (message.kind === 'closed') panels.delete(message.id);
      if (panels.size === 0) {
        this.#threads.delete(key);
        worker.postMessage('end');
      }
      events?.heard(message);
    });
    worker.on('error', (error) => (cause = causeOf(error)));
    worker.on('exit', () => {
      if (panels.size > 0) this.#threads.delete(key);
      for (const events of panels.values()) events.died(cause);
    });
    return { worker, panels };
  }
}
