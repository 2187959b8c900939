import type { Notify } from '../common/notice.js';
import type { Warning } from '../model/status.js';

/** These are logged where they happen, with more detail. */
const LOGGED_ELSEWHERE = ['output-down', 'too-many-sources', 'state-unsaved', 'paper-balancing'];

/** Logs each warning once, when it has lasted through two looks. */
export class WarningLog {
  readonly #notify: Notify;
  #seen = new Set<string>();
  #logged = new Set<string>();

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  review(warnings: readonly Warning[]): void {
    const logged = new Set<string>();
    for (const { code, message, cure, output, modules } of warnings) {
      if (LOGGED_ELSEWHERE.includes(code) || !this.#seen.has(message)) continue;
      logged.add(message);
      if (!this.#logged.has(message))
        this.#notify({ level: 'warning', event: code, message: `${message} ${cure}`, output, modules });
    }
    this.#seen = new Set(warnings.map(({ message }) => message));
    this.#logged = logged;
  }
}
