/** A wait that does not keep the program from ending. */
export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms).unref());
}

/**
 * Runs `job` once for all who call before it starts, so nobody gets a result that is older than their call.
 * Runs never overlap, and start at least `everyMs` apart.
 */
export function shared<Result>(job: () => Promise<Result>, everyMs = 0): () => Promise<Result> {
  let next: Promise<Result> | undefined;
  let free: Promise<unknown> = Promise.resolve();
  return () =>
    (next ??= free.then(() => {
      next = undefined;
      const result = job();
      free = Promise.allSettled([result, pause(everyMs)]);
      return result;
    }));
}

/** Runs jobs one at a time, in the order that they were given. */
export function serialQueue(): <Result>(job: () => Promise<Result>) => Promise<Result> {
  let last: Promise<unknown> = Promise.resolve();
  return (job) => {
    const result = last.then(job);
    last = result.catch(() => undefined);
    return result;
  };
}
