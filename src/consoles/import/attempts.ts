import { InputError } from '../../common/errors.js';

/** The first result of `attempts` that is not a refusal; failing that, the first refusal. */
export function firstThatWorks<Result>(attempts: readonly (() => Result)[]): Result {
  let refusal: InputError | undefined;
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusal ??= error;
    }
  }
  throw refusal!;
}
