import { DdpPicture } from '../colour/ddp-picture.js';
import type { Mask, Overlay } from '../colour/overlay.js';
import type { MergedInput } from '../input/merged.js';
import { drivenMask, isAnyDriven } from './driven.js';

/** The desks' pixels as overlays: their channels, and under those DDP's own picture, on a wall that has one. */
export class DeskPixels {
  /** True if a desk, or DDP, drives any pixel. */
  isAnyDriven = false;

  readonly #merger: MergedInput;
  #ddp: DdpPicture | undefined;
  #drives = { channels: false, ddp: false };
  /** False once a desk's channels have been shown since DDP left. */
  #isDdpNewest = false;
  #mask: Mask | undefined;

  constructor(merger: MergedInput) {
    this.#merger = merger;
  }

  get hasDdpPicture(): boolean {
    const { wall, universes } = this.#merger;
    return universes.length > wall.universes.length;
  }

  /** Looks at the frame that is about to be shown. */
  follow(): void {
    const { wall, universes } = this.#merger;
    const channels = isAnyDriven(this.#merger);
    const ddp = this.hasDdpPicture && universes.slice(wall.universes.length).some(({ winners }) => winners.length > 0);
    this.#drives = { channels, ddp };
    this.isAnyDriven = channels || ddp;
    if (this.isAnyDriven) this.#isDdpNewest = ddp;
  }

  /** What is being sent now, each part with its mask. */
  driven(): Overlay[] {
    const merger = this.#merger;
    if (this.#drives.channels) this.#mask = drivenMask(merger, this.#mask);
    return [
      ...(this.#drives.channels ? [{ picture: merger.frame, mask: this.#mask, gain: 1 }] : []),
      ...(this.#drives.ddp ? this.#ddpPicture() : []),
    ];
  }

  /** What shows under that: the look that was left. The last covers the wall. */
  held(): Overlay[] {
    const channels = { picture: this.#merger.frame, gain: 1 };
    return this.#isDdpNewest ? [...this.#ddpPicture(), channels] : [channels];
  }

  reload(): void {
    this.#ddp = undefined;
  }

  #ddpPicture(): Overlay[] {
    const { wall, frame } = this.#merger;
    const shown = this.hasDdpPicture ? (this.#ddp ??= new DdpPicture(wall)).of(frame) : undefined;
    return shown ? [{ ...shown, gain: 1 }] : [];
  }
}
