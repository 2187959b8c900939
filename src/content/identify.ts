import type { Overlay } from '../colour/overlay.js';
import { flatOverlay, type PictureSource, type SourceTick } from './source.js';

/** One second light and one dark: slow enough to be safe to look at. */
const STEP_MS = 1000;

/** Blinks the modules that a desk has asked, by RDM, to identify themselves. */
export class Identify implements PictureSource {
  nextChangeMs = Infinity;

  readonly #addresses: () => ReadonlySet<number>;
  #shown: { readonly key: string; readonly overlay: Overlay } | undefined;

  constructor(addresses: () => ReadonlySet<number>) {
    this.#addresses = addresses;
  }

  at({ wall, nowMs }: SourceTick): Overlay | undefined {
    const addresses = this.#addresses();
    const step = Math.floor(nowMs / STEP_MS);
    this.nextChangeMs = addresses.size === 0 ? Infinity : (step + 1) * STEP_MS;
    if (addresses.size === 0) return undefined;
    const key = `${step} ${[...addresses].join()}`;
    if (this.#shown?.key !== key) this.#shown = { key, overlay: flatOverlay(wall, addresses, [step % 2 ? 0 : 255]) };
    return this.#shown.overlay;
  }

  reload(): void {
    this.#shown = undefined;
  }
}
