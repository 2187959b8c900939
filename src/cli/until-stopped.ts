/** Waits for SIGINT or SIGTERM, for `forMs` if it is given, or for `cancel`. */
export function untilStopped(forMs?: number): { readonly stopped: Promise<void>; cancel(): void } {
  let cancel = (): void => undefined;
  const stopped = new Promise<void>((resolve) => {
    const timer = forMs === undefined ? undefined : setTimeout(() => cancel(), forMs);
    cancel = () => {
      clearTimeout(timer);
      resolve();
    };
    // The handlers stay, so that a second signal (npm forwards Ctrl-C as one) cannot cut the shutdown short.
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, cancel);
  });
  return { stopped, cancel };
}
