import type { Notify } from '../common/notice.js';
import type { Downloads, MonitorHost } from './host.js';
import { MonitorThread, type PageAddresses, type WebOptions } from './monitor-thread.js';

export interface MonitorOptions extends WebOptions {
  readonly notify: Notify;
  readonly downloads?: Downloads;
}

export interface Monitor extends PageAddresses {
  close(): Promise<void>;
}

/** Serves the page, the API and the live feed, on a thread of their own. Rejects with a RunError if it cannot listen. */
export async function startMonitor(host: MonitorHost, options: MonitorOptions): Promise<Monitor> {
  const thread = new MonitorThread({ host, downloads: options.downloads }, options.notify);
  return { ...(await thread.serve(options)), close: () => thread.close() };
}
