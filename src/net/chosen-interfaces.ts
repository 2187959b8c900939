import type { Notify } from '../common/notice.js';
import { deviceOf, isLoopback, isNamedBy, isOnSubnet, listAddresses, type NetworkAddress } from './interfaces.js';
import type { Arrival } from './reader.js';

/** The interfaces that `input.interfaces` or `--bind` picks, as they come and go. */
export class ChosenInterfaces {
  /** Every address of this computer, those in use, and the wanted interfaces that are not up. */
  all: readonly NetworkAddress[] = [];
  addresses: readonly NetworkAddress[] = [];
  missing: readonly string[] = [];

  readonly #bind: string | undefined;
  readonly #notify: Notify;
  /** Undefined while every interface is wanted. */
  #accepted: readonly NetworkAddress[] | undefined;
  #lastAnswer = { key: '', isAccepted: true };
  #isFirstUpdate = true;

  constructor(bind: string | undefined, notify: Notify) {
    this.#bind = bind;
    this.#notify = notify;
  }

  /** Looks at the interfaces again. `names` may hold addresses too, and is empty for all. */
  update(names: readonly string[]): void {
    const wanted = this.#bind === undefined ? names : [this.#bind];
    const all = listAddresses();
    const chosen = all.filter((entry) => wanted.length === 0 || wanted.some((name) => isNamedBy(entry, name)));
    if (!this.#isFirstUpdate) {
      this.#announce(this.addresses, all, 'down');
      this.#announce(chosen, this.addresses, 'up');
    }
    this.#isFirstUpdate = false;
    this.all = all;
    this.addresses = chosen;
    this.missing = wanted.filter((name) => !all.some((entry) => isNamedBy(entry, name)));
    // A console on this computer may send to the bound address from any of its own.
    const local = this.#bind === undefined ? [] : all.filter(({ address }) => isLoopback(address));
    this.#accepted = wanted.length === 0 ? undefined : [...chosen, ...local];
    this.#lastAnswer = { key: '', isAccepted: true };
  }

  /** Where the reader cannot tell the interface, a datagram is refused if its sender is on another one's subnet. */
  accepts(arrival: Arrival): boolean {
    const accepted = this.#accepted;
    if (!accepted) return true;
    const { interfaceName } = arrival;
    const key = interfaceName ?? arrival.address;
    if (key !== this.#lastAnswer.key) {
      const isOn = (entry: NetworkAddress): boolean => isOnSubnet(entry, key);
      const isAccepted =
        interfaceName === undefined
          ? accepted.some(isOn) || !this.all.some(isOn)
          : accepted.some((entry) => deviceOf(entry) === interfaceName);
      this.#lastAnswer = { key, isAccepted };
    }
    return this.#lastAnswer.isAccepted;
  }

  #announce(entries: readonly NetworkAddress[], others: readonly NetworkAddress[], state: 'up' | 'down'): void {
    const level = state === 'up' ? 'info' : 'warning';
    for (const { name, address } of entries) {
      if (others.some((other) => other.name === name && other.address === address)) continue;
      this.#notify({ level, event: `interface-${state}`, message: `Interface ${name} (${address}) is ${state}.` });
    }
  }
}
