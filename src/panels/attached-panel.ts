import type { PanelStatus } from '../model/panel-status.js';
import type { PanelDestination } from '../model/target.js';
import type { BusThreads, Connection } from './bus-threads.js';
import { bootClockMs } from './clock.js';
import type { FromBus, PanelReport } from './messages.js';
import type { PanelPicture } from './picture.js';

const RESTART_MS = 1000;

/** A panel on this computer, as seen from outside its bus thread. No call waits for the bus. */
export class AttachedPanel {
  /** Why it cannot be driven, with the cure. Undefined until its devices have first been tried. */
  fault: string | null | undefined;

  readonly #connect: () => Connection;
  readonly #onFault: (fault: string | null) => void;
  #connection: Connection | undefined;
  #report: PanelReport | undefined;
  #newest: PanelPicture | undefined;
  /** What the thread has been sent. It has at most one picture on its way, so that none can pile up. */
  #sent: PanelPicture | undefined;
  #isSending = false;
  #restart: NodeJS.Timeout | undefined;
  #closing: Promise<void> | undefined;
  #closed = (): void => undefined;

  /** `onFault` hears of each change of `fault`. `restMs` holds until a picture gives the rest. */
  constructor(threads: BusThreads, target: PanelDestination, restMs: number, onFault: (fault: string | null) => void) {
    this.#onFault = onFault;
    this.#connect = () =>
      threads.connect(
        { target, restMs },
        { heard: (message) => this.#hear(message), died: (cause) => this.#lose(cause) },
      );
    this.#connection = this.#connect();
  }

  /** Undefined until its devices have first been tried. */
  get status(): PanelStatus | undefined {
    if (!this.#report) return undefined;
    const { updates, isUpdating, isWaiting, unsaved, restEndsMs, dueMs } = this.#report;
    const until = (ms: number): number => Math.max(0, Math.ceil(ms - bootClockMs()));
    const dueInMs = dueMs === Infinity ? null : until(dueMs);
    return { updates, isUpdating, isWaiting, restLeftMs: until(restEndsMs), dueInMs, unsaved };
  }

  /** True once the glass shows the newest picture, and the panel is asleep. */
  get isUpToDate(): boolean {
    return !this.#isSending && this.#sent === this.#newest && !this.#report?.isWaiting && !this.#report?.isUpdating;
  }

  show(picture: PanelPicture): void {
    this.#newest = picture;
    this.#sendNewest();
  }

  /** Settles once an update that has begun has ended, and the devices are free. */
  close(): Promise<void> {
    return (this.#closing ??= new Promise((resolve) => {
      clearTimeout(this.#restart);
      this.#closed = resolve;
      if (this.#connection) this.#connection.send({ kind: 'close' });
      else resolve();
    }));
  }

  #sendNewest(): void {
    if (!this.#connection || !this.#newest || this.#newest === this.#sent || this.#isSending || this.#closing) return;
    this.#isSending = true;
    this.#connection.send({ kind: 'show', picture: (this.#sent = this.#newest) });
  }

  #hear(message: FromBus): void {
    if (message.kind === 'closed') {
      this.#closed();
      return;
    }
    this.#report = message.report;
    if (message.kind === 'taken') this.#isSending = false;
    this.#sendNewest();
    this.#setFault(message.report.fault);
  }

  #lose(cause: string): void {
    this.#connection = this.#sent = undefined;
    this.#isSending = false;
    this.#setFault(`the thread that drives it has stopped: ${cause}`);
    if (this.#closing) this.#closed();
    else this.#restart = setTimeout(() => (this.#connection = this.#connect()), RESTART_MS);
  }

  #setFault(fault: string | null): void {
    if (fault !== this.fault) this.#onFault((this.fault = fault));
  }
}
