import type { PanelPicture } from '../picture.js';

export interface Update {
  readonly picture: PanelPicture;
  /** What the glass shows, for a fast or partial update. A full one has none. */
  readonly before?: PanelPicture;
}

/** One panel's controller, on devices that are open. Its faults are `DeviceFault` and `PanelFault`. */
export interface Controller {
  /** Wakes it, shows a picture, and puts it to sleep. `starting` is called before the glass can begin to change. */
  update(update: Update, starting: () => void): Promise<void>;
  /** After an update that failed, turns its high voltage off as far as it can. */
  powerDown(): Promise<void>;
  /** Throws if the device has gone. Absent where the bus cannot tell. */
  checkPresence?(): void;
  close(): void;
}
