/** Milliseconds since the computer started. Every thread and process reads the same, and nobody can set it. */
export const bootClockMs = (): number => Number(process.hrtime.bigint() / 1000n) / 1000;

/** Holds the thread, for a time that must not be stretched by another panel's work. */
export function holdFor(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
