/**
 * Work that waits only where it must, by yielding a promise. Unlike an async function it ends at once when it meets
 * none, so the same code runs across threads, and on one thread under a model clock.
 */
export type Steps<Result> = Generator<Promise<unknown>, Result, unknown>;

export type NowOrLater<Value> = Value | Promise<Value>;

export function* waitFor<Value>(value: NowOrLater<Value>): Steps<Value> {
  return value instanceof Promise ? ((yield value) as Value) : value;
}

export function runSteps<Result>(steps: Steps<Result>, step = steps.next()): NowOrLater<Result> {
  if (step.done) return step.value;
  return step.value.then(
    (value) => runSteps(steps, steps.next(value)),
    (error: unknown) => runSteps(steps, steps.throw(error)),
  );
}

/** Starts work whose result comes to `onDone`, or whose error comes to `onError`, now or later. */
export function whenDone<Value>(
  start: () => NowOrLater<Value>,
  onDone: (value: Value) => void,
  onError: (error: unknown) => void,
): void {
  let value: NowOrLater<Value>;
  try {
    value = start();
  } catch (error) {
    onError(error);
    return;
  }
  if (value instanceof Promise) void value.then(onDone, onError);
  else onDone(value);
}
