import type { Overlay } from '../colour/overlay.js';
import { flatOverlay, type PictureSource, type SourceTick } from './source.js';

/** One module at chosen drive levels, for a meter to read. */
export class HeldLevels implements PictureSource {
  #wanted: { readonly address: number; readonly levels: readonly number[] } | undefined;
  #overlay: Overlay | undefined;

  get isShown(): boolean {
    return this.#overlay !== undefined;
  }

  get nextChangeMs(): number {
    return this.#wanted && !this.#overlay ? -Infinity : Infinity;
  }

  /** `levels` has one for each layer. */
  set(address: number, levels: readonly number[]): void {
    this.#wanted = { address, levels };
    this.#overlay = undefined;
  }

  at({ wall }: SourceTick): Overlay | undefined {
    return this.#wanted && (this.#overlay ??= flatOverlay(wall, [this.#wanted.address], this.#wanted.levels, true));
  }

  reload(): void {
    this.#overlay = undefined;
  }
}
