// What runs on the viewers' thread: the monitor's server, and the drawing for the terminal.
import { parentPort } from 'node:worker_threads';
import type { ShowCalls } from '../show-calls.js';
import { Show } from '../show.js';
import type { TerminalSpace } from '../terminal/terminal.js';
import type { WebSettings } from '../http/web-server.js';
import { Calls, remote } from '../../threads/calls.js';
import { giveWayToShow } from '../../threads/give-way.js';

giveWayToShow();

let listen: () => Promise<void>;

const viewers = {
  /** Loads the server, so that `listen` can then take the port over at once. */
  async prepareServer(settings: WebSettings): Promise<void> {
    const { makeWebServer } = await import('../http/web-server.js');
    listen = makeWebServer(show, settings);
  },
  listen: (): Promise<void> => listen(),
  async terminalLines(space: TerminalSpace): Promise<string[]> {
    const { terminalView } = await import('../terminal/terminal-view.js');
    return terminalView(show, space);
  },
};

export type ViewerCalls = typeof viewers;

const show: Show = new Show(remote<ShowCalls>(new Calls(parentPort!, viewers).call));
