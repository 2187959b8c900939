import { causeOf } from '../common/errors.js';
import { bootClockMs } from './clock.js';
import type { Controller } from './controllers/controller.js';
import { DeviceFault } from './faults.js';
import type { PanelReport, PanelSetup } from './messages.js';
import type { PanelPicture } from './picture.js';
import { UpdateSchedule } from './schedule.js';
import { UpdateLog } from './update-log.js';

/** How often a missing device is tried, and one that is there is checked. */
const LOOK_EVERY_MS = 1000;
const AFTER_FAULT_MS = 2000;

/** How long an update is taken to have gone on, by a run that finds that the last one was killed in it. */
const expectedMs = (fullMs: number): number => 1.5 * fullMs + 1000;
const LONGEST_UPDATE_MS = expectedMs(120_000);

/** Keeps one panel showing the newest picture, as its schedule allows. It tries again after any fault, for ever. */
export class PanelDriver {
  readonly #open: () => Controller;
  readonly #onChange: () => void;
  readonly #schedule: UpdateSchedule;
  readonly #log: UpdateLog;
  readonly #running: Promise<void>;
  #controller: Controller | undefined;
  /** The first lasts until the device opens again, and the second until an update works. */
  #deviceFault: string | undefined;
  #updateFault: string | undefined;
  #retryMs = -Infinity;
  #isUpdating = false;
  #isClosing = false;
  #wake = (): void => undefined;

  constructor({ target, stateFolder, restMs }: PanelSetup, open: () => Controller, onChange: () => void) {
    this.#open = open;
    this.#onChange = onChange;
    this.#schedule = new UpdateSchedule(restMs);
    this.#log = new UpdateLog(stateFolder, target);
    this.#running = Promise.resolve().then(() => this.#run());
  }

  get report(): PanelReport {
    const { updates, unsaved, endedMs } = this.#log;
    const { isWaiting, restMs } = this.#schedule;
    return {
      fault: this.#deviceFault ?? this.#updateFault ?? null,
      unsaved,
      updates,
      isUpdating: this.#isUpdating,
      isWaiting,
      restEndsMs: endedMs + restMs,
      dueMs: this.#dueMs,
    };
  }

  show(picture: PanelPicture): void {
    this.#schedule.offer(picture, bootClockMs());
    if (this.#controller && this.#dueMs < bootClockMs() + LOOK_EVERY_MS) this.#wake();
  }

  /** An update that has begun is finished first, so that the panel is left asleep. */
  async close(): Promise<void> {
    this.#isClosing = true;
    this.#wake();
    await this.#running;
    this.release();
  }

  /** Frees its devices at once. */
  release(): void {
    this.#controller?.close();
    this.#controller = undefined;
  }

  get #dueMs(): number {
    return Math.max(this.#retryMs, this.#schedule.dueMs(this.#log.endedMs));
  }

  async #run(): Promise<void> {
    for (let lookMs = 0; !this.#isClosing;) {
      if (bootClockMs() >= lookMs) {
        lookMs = bootClockMs() + LOOK_EVERY_MS;
        this.#lookAtDevice();
      }
      if (this.#controller && bootClockMs() >= this.#dueMs) await this.#update(this.#controller);
      await this.#waitUntil(Math.min(lookMs, this.#controller ? this.#dueMs : Infinity));
    }
  }

  #waitUntil(untilMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.#isClosing ? 0 : Math.max(0, Math.ceil(untilMs - bootClockMs())));
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #lookAtDevice(): void {
    try {
      if (this.#controller) {
        this.#controller.checkPresence?.();
        return;
      }
      this.#controller = this.#open();
      this.#deviceFault = undefined;
      this.#log.read(LONGEST_UPDATE_MS);
    } catch (error) {
      this.#loseDevice(error);
    }
    this.#onChange();
  }

  #loseDevice(error: unknown): void {
    this.#deviceFault = causeOf(error);
    this.#schedule.forgetShown();
    this.release();
  }

  async #update(controller: Controller): Promise<void> {
    const update = this.#schedule.take(bootClockMs());
    const glass = { hasStarted: false };
    this.#isUpdating = true;
    this.#onChange();
    try {
      await controller.update(update, () => {
        glass.hasStarted = true;
        this.#log.starting(expectedMs(update.picture.factory.fullMs));
      });
      this.#log.ended(true);
      this.#updateFault = undefined;
    } catch (error) {
      this.#updateFault = causeOf(error);
      this.#schedule.forgetShown();
      this.#onChange();
      await controller.powerDown().catch(() => undefined);
      if (error instanceof DeviceFault) this.#loseDevice(error);
      // A panel with only its BUSY wire loose does refresh, so a failed update earns a rest too.
      if (glass.hasStarted) this.#log.ended(false);
      this.#retryMs = bootClockMs() + AFTER_FAULT_MS;
    }
    this.#isUpdating = false;
    this.#onChange();
  }
}
