export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Screen pixels for a wall pixel, past which zooming shows nothing more. */
const LARGEST_SCALE = 48;

export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** Which part of the wall is on show, and where on the screen. */
export class Viewport {
  wall: Size = { width: 1, height: 1 };
  screen: Size = { width: 1, height: 1 };
  zoom = 1;
  private centre: Point = { x: 0, y: 0 };

  get scale(): number {
    return Math.min(this.screen.width / this.wall.width, this.screen.height / this.wall.height) * this.zoom;
  }

  get canZoomIn(): boolean {
    return this.scale < LARGEST_SCALE;
  }

  /** The wall's top left corner on the screen. A side that fits is centred; one that does not leaves no margin. */
  get origin(): Point {
    const along = (centre: number, wall: number, screen: number): number => {
      const spare = screen - wall * this.scale;
      return spare >= 0 ? spare / 2 : clamp(screen / 2 - centre * this.scale, spare, 0);
    };
    const { centre, wall, screen } = this;
    return { x: along(centre.x, wall.width, screen.width), y: along(centre.y, wall.height, screen.height) };
  }

  toScreen({ x, y }: Point): Point {
    const { origin, scale } = this;
    return { x: origin.x + x * scale, y: origin.y + y * scale };
  }

  toWall({ x, y }: Point): Point {
    const { origin, scale } = this;
    return { x: (x - origin.x) / scale, y: (y - origin.y) / scale };
  }

  /** The wall's pixels that are on show, whole or in part. */
  get visible(): Point & Size {
    const [from, to] = [this.toWall({ x: 0, y: 0 }), this.toWall({ x: this.screen.width, y: this.screen.height })];
    const [x, y] = [Math.max(0, Math.floor(from.x)), Math.max(0, Math.floor(from.y))];
    return { x, y, width: Math.ceil(to.x) - x, height: Math.ceil(to.y) - y };
  }

  pan(by: Point): void {
    this.centre = this.toWall({ x: this.screen.width / 2 - by.x, y: this.screen.height / 2 - by.y });
  }

  zoomBy(factor: number, pixel?: Point): void {
    if (factor > 1 && !this.canZoomIn) return;
    if (pixel) this.centre = { x: pixel.x + 0.5, y: pixel.y + 0.5 };
    else this.pan({ x: 0, y: 0 });
    this.zoom = Math.max(1, this.zoom * factor);
  }

  /** Moves just far enough to show a pixel whole. */
  reveal(pixel: Point): void {
    const { x, y } = this.toScreen(pixel);
    const { screen, scale } = this;
    this.pan({ x: clamp(x, 0, screen.width - scale) - x, y: clamp(y, 0, screen.height - scale) - y });
  }
}
