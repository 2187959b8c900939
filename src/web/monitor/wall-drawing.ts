import type { ModuleOutline } from '../../control/messages.js';
import type { Frame } from '../bridge/feed.js';
import type { Point, Size, Viewport } from './viewport.js';

/** Sizes on the screen below which these would only hide the picture. */
const LEAST_FOR_OUTLINE = 12;
const LEAST_FOR_ADDRESS = 30;
const LEAST_FOR_PIXEL_GRID = 10;
/** As a share of its module's width. */
const WIDEST_LABEL = 0.6;
const LABEL_HEIGHT = 13;
const HATCH_SPACING = 10;

/** A canvas, cleared, that is drawn on in the units of the page's layout. */
function begin(canvas: HTMLCanvasElement, { screen }: Viewport): CanvasRenderingContext2D {
  const [width, height] = [Math.round(screen.width * devicePixelRatio), Math.round(screen.height * devicePixelRatio)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d')!;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, screen.width + 1, screen.height + 1);
  return context;
}

/** A frame, ready to draw. */
export interface Tile extends Point {
  readonly canvas: HTMLCanvasElement;
  readonly step: number;
}

export function toTile({ x, y, image, step }: Frame): Tile {
  const canvas = Object.assign(document.createElement('canvas'), { width: image.width, height: image.height });
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  return { x, y, canvas, step };
}

export function drawPicture(target: HTMLCanvasElement, view: Viewport, tiles: readonly (Tile | undefined)[]): void {
  const context = begin(target, view);
  for (const tile of tiles) {
    if (!tile) continue;
    const [{ x, y }, size] = [view.toScreen(tile), view.scale * tile.step];
    context.imageSmoothingEnabled = size * devicePixelRatio < 2;
    context.drawImage(tile.canvas, x, y, tile.canvas.width * size, tile.canvas.height * size);
  }
}

function drawPixelGrid(context: CanvasRenderingContext2D, { origin, scale, wall, screen }: Viewport): void {
  const [right, bottom] = [origin.x + wall.width * scale, origin.y + wall.height * scale];
  const first = (start: number): number => (start < 0 ? start % scale : start);
  context.fillStyle = '#0003';
  for (let x = first(origin.x); x < Math.min(right, screen.width); x += scale) {
    context.fillRect(Math.round(x), origin.y, 1, bottom - origin.y);
  }
  for (let y = first(origin.y); y < Math.min(bottom, screen.height); y += scale) {
    context.fillRect(origin.x, Math.round(y), right - origin.x, 1);
  }
}

/** A module's place on the screen; undefined if it is out of sight, or its shorter side is under `least`. */
function boxOf(view: Viewport, module: ModuleOutline, least: number): (Point & Size) | undefined {
  const { x, y } = view.toScreen(module);
  const [width, height] = [module.width * view.scale, module.height * view.scale];
  const isOffScreen = x > view.screen.width || y > view.screen.height || x + width < 0 || y + height < 0;
  return isOffScreen || Math.min(width, height) < least ? undefined : { x, y, width, height };
}

function drawOutline(context: CanvasRenderingContext2D, view: Viewport, module: ModuleOutline): void {
  const box = boxOf(view, module, LEAST_FOR_OUTLINE);
  if (!box) return;
  const { x, y, width, height } = box;
  // Dark beside light, so that it shows on any picture.
  context.lineWidth = 1;
  context.strokeStyle = '#000a';
  context.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
  context.strokeStyle = '#fff4';
  context.strokeRect(x + 1.5, y + 1.5, width - 3, height - 3);
}

function drawAddress(context: CanvasRenderingContext2D, view: Viewport, module: ModuleOutline): void {
  const box = boxOf(view, module, LEAST_FOR_ADDRESS);
  if (!box) return;
  const { x, y, width } = box;
  const label = String(module.address);
  const labelWidth = context.measureText(label).width + 6;
  if (labelWidth > width * WIDEST_LABEL) return;
  // In the middle of its top edge: clear of the corners, which show how it is turned, and of other labels.
  const [left, top] = [x + (width - labelWidth) / 2, y];
  context.fillStyle = '#0e1014';
  context.beginPath();
  context.roundRect(left, top, labelWidth, LABEL_HEIGHT, 3);
  context.fill();
  context.fillStyle = '#e4e8ef';
  context.fillText(label, left + 3, top + LABEL_HEIGHT - 2.5);
}

function drawHatching(context: CanvasRenderingContext2D, view: Viewport, modules: readonly ModuleOutline[]): void {
  const { width, height } = view.screen;
  context.save();
  context.beginPath();
  for (const module of modules) {
    const { x, y } = view.toScreen(module);
    context.rect(x, y, module.width * view.scale, module.height * view.scale);
  }
  context.clip();
  context.fillStyle = '#171a21';
  context.fillRect(0, 0, width, height);
  context.beginPath();
  for (let x = 0; x < width + height; x += HATCH_SPACING) {
    context.moveTo(x, 0);
    context.lineTo(x - height, height);
  }
  Object.assign(context, { strokeStyle: '#ff8a80aa', lineWidth: 1.5 }).stroke();
  context.restore();
}

function drawPick(context: CanvasRenderingContext2D, view: Viewport, pixel: Point): void {
  const { x, y } = view.toScreen({ x: pixel.x + 0.5, y: pixel.y + 0.5 });
  const side = Math.max(view.scale, 8) + 3;
  for (const style of [
    { strokeStyle: '#000', lineWidth: 4 },
    { strokeStyle: '#fff', lineWidth: 2 },
  ]) {
    Object.assign(context, style).strokeRect(x - side / 2, y - side / 2, side, side);
  }
}

export interface Overlay {
  readonly outlined: readonly ModuleOutline[];
  readonly hatched: readonly ModuleOutline[];
  readonly picked: Point | undefined;
}

export function drawOverlay(canvas: HTMLCanvasElement, view: Viewport, { outlined, hatched, picked }: Overlay): void {
  const context = begin(canvas, view);
  context.font = '11px system-ui, sans-serif';
  if (outlined.length > 0 && view.scale >= LEAST_FOR_PIXEL_GRID) drawPixelGrid(context, view);
  if (hatched.length > 0) drawHatching(context, view, hatched);
  for (const module of outlined) drawOutline(context, view, module);
  for (const module of outlined) drawAddress(context, view, module);
  if (picked) drawPick(context, view, picked);
}
