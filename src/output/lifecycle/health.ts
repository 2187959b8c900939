import type { Notify } from '../../common/notice.js';
import type { OutputStatus } from '../../model/output-status.js';
import type { Target } from '../../model/target.js';

/** An output that takes this much longer over a batch than its line needs is stalled. */
const STALL_MS = 2000;

function stallReason({ kind }: Target): string {
  return kind === 'file' || kind === 'stdout'
    ? 'the disk, or the program that reads it, is not keeping up'
    : 'the other end is not taking data. Check its power, its cable and its firmware';
}

/** One output's state. Each change is reported once. */
export class OutputHealth {
  state: OutputStatus['state'] = 'connecting';
  reason: string | null = null;
  /** True for a file that cannot be written, as against a board that is away. */
  isFailure = false;
  isClosing = false;
  /** It is no longer in the profile, so only a failure to write is reported. */
  isRemoved = false;

  readonly #target: () => Target;
  readonly #notify: Notify;
  #busySinceMs: number | undefined;
  /** True if the last wait for the link ended in good time. */
  #wasPrompt = true;

  constructor(target: () => Target, notify: Notify) {
    this.#target = target;
    this.#notify = notify;
  }

  linked(): void {
    this.#busySinceMs = undefined;
  }

  /** A stall ends only when the link is ready twice in good time, so that a very slow board is one state, not many. */
  watchForStall(isReady: boolean, nowMs: number, lineMs: number): void {
    const isLate = nowMs - (this.#busySinceMs ?? nowMs) > STALL_MS + lineMs;
    if (!isReady) {
      this.#busySinceMs ??= nowMs;
      if (isLate && this.state === 'up') this.change('stalled', stallReason(this.#target()));
      if (isLate) this.#wasPrompt = false;
      return;
    }
    if (this.state === 'stalled' && this.#wasPrompt) this.change('up', null);
    this.#wasPrompt = true;
    this.#busySinceMs = undefined;
  }

  change(state: Exclude<OutputStatus['state'], 'connecting'>, reason: string | null, isFailure = false): void {
    const before = this.state;
    [this.state, this.reason, this.isFailure] = [state, reason, isFailure];
    if (state === before || (this.isRemoved && !isFailure)) return;
    const name = `Output ${this.#target().text}`;
    const event = `output-${state}`;
    if (reason === null || state === 'standby') {
      const up = before === 'standby' ? 'has taken over its board' : before === 'connecting' ? 'is up' : 'is up again';
      this.#notify({ level: 'info', event, message: `${name} ${reason === null ? up : `is on standby: ${reason}`}.` });
      return;
    }
    const next = state === 'stalled' ? 'It will get the newest picture.' : 'The bridge keeps trying.';
    const message = `${name} is ${state}: ${reason}.${this.isClosing ? '' : ` ${next}`}`;
    this.#notify({ level: isFailure ? 'error' : 'warning', event, message });
  }
}
