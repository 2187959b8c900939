// For steps that some systems and disks do not have, or whose failure does no harm.

/** Undefined if the job throws. */
export function attempt<Result>(job: () => Result): Result | undefined {
  try {
    return job();
  } catch {
    return undefined;
  }
}

/** False if the step throws. */
export const ifPossible = (step: () => unknown): boolean => attempt(() => [step()]) !== undefined;
