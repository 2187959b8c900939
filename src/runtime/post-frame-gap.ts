/** A desk at 20 frames a second has shown one by then. */
const LONGEST_WAIT_MS = 50;

/** The time just after a frame has been sent, in which long work holds up the next frame least. */
export class PostFrameGap {
  #wake: (() => void) | undefined;

  /** For one caller at a time. */
  next(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.begin(), LONGEST_WAIT_MS);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  begin(): void {
    this.#wake?.();
    this.#wake = undefined;
  }
}
