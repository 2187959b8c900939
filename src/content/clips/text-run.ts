import { checkFitting, parseColour, type Colour } from '../../common/picture-fit.js';
import type { TextContent } from '../../model/clip.js';
import { nextPixels, type PixelOrder } from '../pixel-order.js';
import { formatClock } from '../text/clock.js';
import type { Font } from '../text/font.js';
import { runningText, standingText, type Lettering } from '../text/layout.js';
import type { ClipRun, RunTick } from './run.js';

/** Pixels of the font in a second, for text that does not fit and has no `scroll`. */
const USUAL_SCROLL = 20;
const ROUNDING = 1e-6;

export interface TextParts {
  /** Undefined while it is being read. */
  font(): Font | undefined;
  dateMs(): number;
  readonly timezone: string | undefined;
  readonly over: ClipRun | undefined;
  readonly loops: boolean;
  readonly isPreview?: boolean;
}

interface SetText {
  readonly text: string;
  readonly lettering: Lettering;
  readonly scroll: number;
}

/** Words or the time, standing or scrolling, on a colour or over another clip. */
export class TextRun implements ClipRun {
  restMs = 0;
  overMs: number | undefined;

  readonly #content: TextContent;
  readonly #parts: TextParts;
  #playedMs = 0;
  #second: number | undefined;
  #set: SetText | undefined;
  #plain: Uint8Array | undefined;
  #drawn: { lettering: Lettering; left: number; under: Uint8Array; pixels: Uint8Array } | undefined;

  constructor(content: TextContent, parts: TextParts) {
    this.#content = content;
    this.#parts = parts;
  }

  /** Text that scrolls ends when it has gone by, and text that stands when the clip beneath it does. */
  get isEndless(): boolean {
    const { over } = this.#parts;
    return !this.#set?.scroll && (!over || over.fault !== undefined || over.isEndless === true);
  }

  at(tick: RunTick): Uint8Array | undefined {
    const { order } = tick;
    const { over, loops, isPreview } = this.#parts;
    const font = this.#parts.font();
    const beneath = over?.at(this.#drawn ? tick : { ...tick, byMs: 0 });
    if (!font || (over && !beneath && over.fault === undefined && !this.#drawn)) return undefined;
    if (this.#drawn) this.#playedMs += tick.byMs;
    const { lettering, scroll } = this.#setText(font, order);
    const width = lettering.width * this.#content.scale;
    let left = (order.width - width) >> 1;
    this.restMs = over?.restMs ?? Infinity;
    this.overMs = over?.overMs;
    if (isPreview) left = Math.max(0, left);
    else if (scroll > 0) {
      const [moved, way] = [(this.#playedMs * scroll) / 1000 + ROUNDING, order.width + width];
      left = order.width - 1 - Math.floor(loops ? moved % way : moved);
      this.restMs = Math.min(this.restMs, ((1 - (moved % 1)) * 1000) / scroll);
      this.overMs = !loops && moved >= way ? ((moved - way) * 1000) / scroll : undefined;
    }
    if (this.#content.kind === 'clock') this.restMs = Math.min(this.restMs, 1000 - (this.#parts.dateMs() % 1000));
    const under = beneath ?? (this.#plain ??= filled(order, checkFitting(this.#content).background));
    const drawn = this.#drawn;
    if (drawn?.lettering === lettering && drawn.left === left && drawn.under === under) return drawn.pixels;
    return (this.#drawn = { lettering, left, under, pixels: this.#draw(order, lettering, left, under) }).pixels;
  }

  close(): void {
    this.#parts.over?.close();
  }

  #setText(font: Font, { width, height }: PixelOrder): SetText {
    const { kind, text: written, scale, scroll } = this.#content;
    const second = kind === 'clock' ? Math.floor(this.#parts.dateMs() / 1000) : 0;
    if (this.#set && second === this.#second) return this.#set;
    this.#second = second;
    const text = kind === 'clock' ? formatClock(written, second * 1000, this.#parts.timezone) : written;
    if (text === this.#set?.text) return this.#set;
    const space = { width: Math.floor(width / scale), height: Math.floor(height / scale) };
    const standing = scroll ? undefined : standingText(font, text, space);
    const lettering = standing ?? runningText(font, text, space.height);
    return (this.#set = { text, lettering, scroll: standing ? 0 : (scroll ?? USUAL_SCROLL * scale) });
  }

  #draw(order: PixelOrder, { cells }: Lettering, left: number, under: Uint8Array): Uint8Array {
    const { scale, colour } = this.#content;
    const [red, green, blue] = parseColour(colour)!;
    const top = (order.height % scale) >> 1;
    const pixels = nextPixels(this.#drawn?.pixels, under.length);
    pixels.set(under);
    for (let cell = 0; cell < cells.length; cell += 2) {
      const [fromX, fromY] = [left + cells[cell]! * scale, top + cells[cell + 1]! * scale];
      for (let x = Math.max(0, fromX); x < Math.min(order.width, fromX + scale); x++) {
        for (let y = Math.max(0, fromY); y < Math.min(order.height, fromY + scale); y++) {
          const at = order.byteAt(x, y);
          if (at < 0) continue;
          pixels[at] = red;
          pixels[at + 1] = green;
          pixels[at + 2] = blue;
        }
      }
    }
    return pixels;
  }
}

function filled({ length }: PixelOrder, colour: Colour): Uint8Array {
  return new Uint8Array(Buffer.alloc(length, Uint8Array.from(colour)));
}
