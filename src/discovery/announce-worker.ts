// Answers mDNS for one service. The library reads every mDNS packet and watches the interfaces, so it has a thread.
import { isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { parentPort } from 'node:worker_threads';
import { getResponder, type Protocol, type Responder } from '@homebridge/ciao';
import { Calls } from '../threads/calls.js';
import { lowerThreadPriority } from '../threads/priority.js';
import { announcedHost, type Service } from './services.js';

lowerThreadPriority();
// The library logs to standard output, which may be carrying a stream or JSON.
console.log = console.warn = () => undefined;

const WATCH_INTERFACES_MS = 10_000;

class Announcer {
  #responder: Responder | undefined;
  #interfaces = '';
  #timer: NodeJS.Timeout | undefined;

  /** Starts again whenever an interface comes or goes, since the network may come up after the program. */
  announce(service: Service): Promise<void> {
    this.#timer = setInterval(() => void this.#follow(service), WATCH_INTERFACES_MS);
    return this.#follow(service);
  }

  async withdraw(): Promise<void> {
    clearInterval(this.#timer);
    await this.#responder?.shutdown();
  }

  async #follow({ name, type, protocol, address, port }: Service): Promise<void> {
    // Left to itself, the library misses VLANs and containers' links, which Linux lists with an @ in their names.
    const names = Object.keys(networkInterfaces()).sort();
    if (names.join() === this.#interfaces) return;
    this.#interfaces = names.join();
    await this.#responder?.shutdown();
    this.#responder = getResponder({ interface: names });
    const isEverywhere = address === '0.0.0.0' || address === '::';
    const service = this.#responder.createService({
      ...{ name, type, port, hostname: announcedHost(port) },
      // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- A const enum cannot be imported.
      protocol: protocol as Protocol,
      restrictedAddresses: isEverywhere ? undefined : [address],
      disabledIpv6: isIPv4(address),
    });
    // Where a name is taken the library numbers it, and warns unless somebody listens for that.
    service.on('name-change', () => undefined).on('hostname-change', () => undefined);
    await service.advertise();
  }
}

export type { Announcer };

new Calls(parentPort!, new Announcer());
