import { InvalidArgumentError } from 'commander';
import { causeOf, RunError } from '../../../common/errors.js';
import type { MonitorThread } from '../../../control/monitor-thread.js';
import { announce } from '../../../discovery/announce.js';
import { computerName } from '../../../discovery/services.js';
import type { RunDisplay } from './display.js';

export interface WebAddress {
  readonly host: string;
  readonly port: number;
}

export const DEFAULT_WEB: WebAddress = { host: '127.0.0.1', port: 8454 };

export function webArgument(text: string): WebAddress {
  const match = /^(?:(?:\[(.+)\]|([^:]+)):)?(\d{1,5})$/.exec(text);
  if (!match || Number(match[3]) > 65_535)
    throw new InvalidArgumentError('Write a port, or HOST:PORT, such as 0.0.0.0:8454.');
  return { host: match[1] ?? match[2] ?? DEFAULT_WEB.host, port: Number(match[3]) };
}

/** Serves the monitor, and says how to reach it. A show goes on without it, but the `guide` cannot. */
export async function openMonitor(
  monitor: MonitorThread,
  address: WebAddress,
  display: RunDisplay,
  guide: boolean,
): Promise<void> {
  const tell = (event: string, message: string): void => display.notify({ level: 'info', event, message });
  const { EWD_TOKEN: token, EWD_WATCH_TOKEN: watchToken } = process.env;
  try {
    const { url, watchUrl } = await monitor.serve({ ...address, token, watchToken });
    const guideUrl = url.replace('/?', '/setup?');
    tell('monitor', `Monitor: ${url}`);
    if (watchUrl !== undefined) tell('monitor-watch', `To watch only: ${watchUrl}`);
    if (guide) tell('setup', `Set up the wall at ${guideUrl}`);
    if (watchUrl !== undefined) await display.showCode(guide ? guideUrl : url);
    else if (guide) tell('setup', 'To use a phone, start again with --web 0.0.0.0:8454.');
  } catch (error) {
    const cause = causeOf(error).replace(/\.$/, '');
    if (guide) throw new RunError(`${cause}. --web chooses another port.`);
    const message = `${cause}. The wall is driven without the monitor; --web chooses another port.`;
    display.notify({ level: 'warning', event: 'monitor-failed', message });
  }
}

/** Announces a monitor that is on a network by mDNS, without its token. Gives the function that withdraws it. */
export function announceMonitor({ bound }: MonitorThread, display: RunDisplay): (() => Promise<void>) | undefined {
  if (!bound) return undefined;
  const { address, port } = bound;
  return announce(
    { name: `ewd-bridge on ${computerName()} ${port}`, type: 'http', protocol: 'tcp', address, port },
    (cause) => display.notify({ level: 'warning', event: 'monitor-unannounced', message: `The monitor ${cause}` }),
  );
}
