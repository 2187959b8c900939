import type { AlertSettings } from '../model/remote.js';
import type { Warning } from '../model/status.js';

/** How long a warning must be gone before it is cleared. Each time that it soon comes back, it must stay away longer. */
const CLEAR_AFTER_MS = [1500, 15_000, 120_000, 900_000];
const SOON_MS = 900_000;
const MAX_EPISODES = 200;
/** A fault that outlasts a restart has shown itself again by then. */
const FOUND_AGAIN_MS = 15_000;

export interface AlertEvent {
  readonly state: 'raised' | 'cleared';
  readonly warning: Warning<string>;
}

/** One fault, from its first warning until it has been gone for good. */
interface Episode {
  warning: Warning<string>;
  /** The warning that was posted, while that has not been cleared. */
  raised: Warning<string> | undefined;
  isPresent: boolean;
  changedMs: number;
  raises: number;
}

/** Decides when a warning is raised and when it is cleared. */
export class Episodes {
  #episodes: Episode[] = [];

  /** What has been raised, and not yet cleared. */
  get raised(): Warning<string>[] {
    return this.#episodes.flatMap(({ raised }) => raised ?? []);
  }

  /** Takes over what an earlier run raised. Each is cleared unless its fault soon shows itself again. */
  resume(raised: readonly Warning<string>[], nowMs: number): void {
    for (const warning of raised.slice(0, MAX_EPISODES))
      this.#episodes.push({ warning, raised: warning, isPresent: false, changedMs: nowMs + FOUND_AGAIN_MS, raises: 1 });
  }

  review(all: readonly Warning[], { afterMs, codes }: AlertSettings, nowMs: number): AlertEvent[] {
    const isWanted = ({ code }: Warning<string>): boolean => codes?.some((each) => each === code) ?? true;
    // What has been raised is followed to its end, even if a reload has taken its code off the list.
    const followed = new Set(this.#episodes.map(({ raised }) => raised?.code));
    const present = this.#match(
      all.filter((warning) => isWanted(warning) || followed.has(warning.code)),
      nowMs,
    );
    const events: AlertEvent[] = [];
    for (const episode of this.#episodes) {
      if (episode.isPresent !== present.has(episode))
        Object.assign(episode, { isPresent: !episode.isPresent, changedMs: nowMs });
      const { warning, raised, isPresent, changedMs, raises } = episode;
      if (isPresent && !raised && isWanted(warning) && nowMs - changedMs >= afterMs) {
        events.push({ state: 'raised', warning });
        Object.assign(episode, { raised: warning, raises: raises + 1 });
      } else if (
        !isPresent &&
        raised &&
        nowMs - changedMs >= CLEAR_AFTER_MS[Math.min(raises, CLEAR_AFTER_MS.length) - 1]!
      ) {
        events.push({ state: 'cleared', warning: raised });
        Object.assign(episode, { raised: undefined, changedMs: nowMs });
      }
    }
    this.#episodes = this.#episodes.filter(
      ({ isPresent, raised, raises, changedMs }) =>
        isPresent || raised !== undefined || (raises > 0 && nowMs - changedMs < SOON_MS),
    );
    return events;
  }

  /** A warning whose words have changed, as when a dead board's cause does, is still the same fault. */
  #match(warnings: readonly Warning[], nowMs: number): Set<Episode> {
    const present = new Set<Episode>();
    const isMatched = (warning: Warning, needsSameWords: boolean): boolean => {
      const { code, output, message } = warning;
      const episode = this.#episodes.find(
        (each) =>
          !present.has(each) &&
          each.warning.code === code &&
          each.warning.output === output &&
          (!needsSameWords || each.warning.message === message),
      );
      if (episode) present.add(Object.assign(episode, { warning }));
      return episode !== undefined;
    };
    const fresh = warnings.filter((each) => !isMatched(each, true)).filter((each) => !isMatched(each, false));
    for (const warning of fresh.slice(0, MAX_EPISODES - this.#episodes.length)) {
      const episode = { warning, raised: undefined, isPresent: true, changedMs: nowMs, raises: 0 };
      this.#episodes.push(episode);
      present.add(episode);
    }
    return present;
  }
}
