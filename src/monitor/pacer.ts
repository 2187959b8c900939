/** A rest of 19 times the work keeps one kind of work to a twentieth of the thread. */
const REST_PER_WORK = 19;
const LONGEST_REST_MS = 5000;

/** A wait that does not keep the program from ending. */
export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms).unref());
}

/** Runs jobs one at a time with a rest after each, because the monitor shares the thread that drives the wall. */
export class Pacer {
  private last: Promise<unknown> = Promise.resolve();
  private readyAt = 0;

  run<Result>(job: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(async () => {
      const rest = this.readyAt - performance.now();
      if (rest > 0) await pause(rest);
      const start = performance.now();
      try {
        return await job();
      } finally {
        const end = performance.now();
        this.readyAt = end + Math.min((end - start) * REST_PER_WORK, LONGEST_REST_MS);
      }
    });
    this.last = result.catch(() => undefined);
    return result;
  }
}

/** Paces `job`. All who call before its turn share one result, so nobody gets one that is older than their call. */
export function shared<Result>(job: () => Result | Promise<Result>, pacer = new Pacer()): () => Promise<Result> {
  let next: Promise<Result> | undefined;
  return () =>
    (next ??= pacer.run(() => {
      next = undefined;
      return job();
    }));
}
