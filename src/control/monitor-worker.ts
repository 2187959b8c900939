// What runs on the monitor's thread: the web server, and the drawing for the terminal.
import { parentPort } from 'node:worker_threads';
import type { BridgeCalls } from './bridge-calls.js';
import { BridgeClient } from './bridge-client.js';
import type { TerminalSpace } from './terminal/terminal.js';
import type { WebSettings } from './http/web-server.js';
import { Calls, remote } from '../threads/calls.js';
import { collectBuffersEarly } from '../threads/garbage.js';
import { lowerThreadPriority } from '../threads/priority.js';

lowerThreadPriority();
collectBuffersEarly(parentPort!);

class MonitorWorker {
  readonly #bridge = new BridgeClient(remote<BridgeCalls>(new Calls(parentPort!, this).call));
  #listen: (() => Promise<void>) | undefined;
  #drawTerminal: ((space: TerminalSpace) => Promise<string[]>) | undefined;

  /** Loads the server, so that `listen` can then take the port over at once. */
  async prepareServer(settings: WebSettings): Promise<void> {
    this.#listen = (await import('./http/web-server.js')).makeWebServer(this.#bridge, settings);
  }

  listen(): Promise<void> {
    return this.#listen!();
  }

  async terminalLines(space: TerminalSpace): Promise<string[]> {
    this.#drawTerminal ??= (await import('./terminal/terminal-view.js')).terminalView(this.#bridge);
    return this.#drawTerminal(space);
  }
}

export type { MonitorWorker };

new MonitorWorker();
