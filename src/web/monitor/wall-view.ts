import type { Area, WallSummary } from '../../control/messages.js';
import type { Frame } from '../bridge/feed.js';
import { clamp, Viewport, type Point } from './viewport.js';
import { drawOverlay, drawPicture, toTile, type Tile } from './wall-drawing.js';

const ARROWS: Readonly<Record<string, Point>> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
/** A pointer that moves less than this has tapped, not dragged. */
const TAP_DISTANCE = 6;

/** The picture of the wall, and picking a pixel on it by pointer or keyboard. */
export class WallView {
  picked: Point | undefined;
  hasOutlines = true;
  readonly view = new Viewport();
  private whole: Tile | undefined;
  private closeUp: Tile | undefined;
  private wall: WallSummary | undefined;
  private readonly sizes = new ResizeObserver(() => this.draw());
  private unreached: ReadonlySet<number> = new Set();

  /** `element` holds two canvases: the picture, and what is drawn over it. */
  constructor(
    private readonly element: HTMLElement,
    private readonly onChange: () => void,
  ) {
    this.sizes.observe(this.element);
    this.element.addEventListener('keydown', (event) => {
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      if (this.press(event)) event.preventDefault();
    });
    this.watchPointer();
  }

  close(): void {
    this.sizes.disconnect();
  }

  toggleOutlines(): void {
    this.hasOutlines = !this.hasOutlines;
    this.draw();
  }

  setWall(wall: WallSummary): void {
    const isResized = wall.width !== this.wall?.width || wall.height !== this.wall.height;
    this.wall = this.view.wall = wall;
    this.element.style.aspectRatio = `${wall.width} / ${wall.height}`;
    if (isResized) [this.view.zoom, this.whole, this.closeUp] = [1, undefined, undefined];
    this.pick(isResized ? undefined : this.picked);
  }

  /** Modules that are not getting what the picture shows. */
  setUnreached(addresses: ReadonlySet<number>): void {
    if (addresses.size === this.unreached.size && [...addresses].every((each) => this.unreached.has(each))) return;
    this.unreached = addresses;
    this.draw();
  }

  setFrame(frame: Frame): void {
    const { image, step } = frame;
    const isWhole = image.width * step >= this.view.wall.width && image.height * step >= this.view.wall.height;
    if (isWhole) [this.whole, this.closeUp] = [toTile(frame), undefined];
    else this.closeUp = toTile(frame);
    this.drawPicture();
  }

  /** A large wall's picture comes thinned, so when zoomed in, the part on show is asked for by itself. */
  get area(): Area | undefined {
    return this.view.zoom > 1 && this.whole?.step !== 1 ? this.view.visible : undefined;
  }

  private drawPicture(): void {
    drawPicture(this.element.firstChild as HTMLCanvasElement, this.view, [this.whole, this.closeUp]);
  }

  private draw(): void {
    const { view, wall } = this;
    if (!wall) return;
    view.screen = this.element.getBoundingClientRect();
    this.element.classList.toggle('zoomed', view.zoom > 1);
    this.drawPicture();
    drawOverlay(this.element.lastChild as HTMLCanvasElement, view, {
      outlined: [...(this.hasOutlines ? wall.modules : []), ...(wall.emptyPlaces ?? [])],
      hatched: wall.modules.filter(({ address }) => this.unreached.has(address)),
      picked: this.picked,
    });
    this.onChange();
  }

  zoom(factor: number): void {
    this.view.zoomBy(factor, this.picked);
    this.draw();
  }

  private pick(point: Point | undefined): void {
    const { width, height } = this.view.wall;
    this.picked = point && {
      x: clamp(Math.floor(point.x), 0, width - 1),
      y: clamp(Math.floor(point.y), 0, height - 1),
    };
    if (this.picked) this.view.reveal(this.picked);
    this.draw();
  }

  /** False for a key that means nothing here. */
  private press({ key, shiftKey }: KeyboardEvent): boolean {
    const { picked } = this;
    const arrow = ARROWS[key];
    const stride = (shiftKey && this.wall?.modules[0]) || { width: 1, height: 1 };
    if (arrow && picked) this.pick({ x: picked.x + arrow.x * stride.width, y: picked.y + arrow.y * stride.height });
    else if (arrow) this.pick(this.view.toWall({ x: 0, y: 0 }));
    else if (key === 'Escape') this.pick(undefined);
    else if (key === '+' || key === '=') this.zoom(2);
    else if (key === '-') this.zoom(0.5);
    else return false;
    return true;
  }

  private watchPointer(): void {
    const { element, view } = this;
    let drag: { last: Point; distance: number } | undefined;
    element.addEventListener('pointerdown', ({ clientX, clientY, pointerId, button }) => {
      if (button !== 0) return;
      drag = { last: { x: clientX, y: clientY }, distance: 0 };
      element.setPointerCapture(pointerId);
    });
    element.addEventListener('pointermove', ({ clientX, clientY }) => {
      if (!drag) return;
      const by = { x: clientX - drag.last.x, y: clientY - drag.last.y };
      drag = { last: { x: clientX, y: clientY }, distance: drag.distance + Math.hypot(by.x, by.y) };
      view.pan(by);
      this.draw();
    });
    element.addEventListener('pointerup', ({ clientX, clientY }) => {
      const { left, top } = element.getBoundingClientRect();
      if (drag && drag.distance < TAP_DISTANCE) this.pick(view.toWall({ x: clientX - left, y: clientY - top }));
    });
    element.addEventListener('lostpointercapture', () => (drag = undefined));
  }
}
