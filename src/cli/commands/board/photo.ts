import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { eightBit, type Picture } from '../../../common/picture.js';
import { encodePng } from '../../../files/pictures/png.js';
import { decodePicture, MAX_PICTURE_BYTES } from '../../../files/pictures/read.js';
import { readInputFile } from '../../../files/read.js';
import type { OutputFile } from '../../../files/write.js';
import type { Scramble } from '../../../simulation/board/mounting.js';
import type { BoardView } from '../../../simulation/board/view.js';
import { drawWall } from '../../../simulation/optics/draw-wall.js';
import { LazyWorker } from '../../../threads/lazy-worker.js';
import type { Camera } from './photo-worker.js';

/** A made-up photo of a wall. Where boards share the wall, the first takes it, from pictures that the others save. */
export class RehearsalPhoto {
  readonly #path: string;
  readonly #part: NonNullable<Scramble['part']>;
  readonly #camera = new LazyWorker<Camera>({ script: 'cli/commands/board/photo-worker.js' });
  #lastShown: Uint8Array = new Uint8Array();

  constructor(path: string, part: Scramble['part'] = { number: 1, of: 1 }) {
    this.#path = path;
    this.#part = part;
  }

  close(): Promise<void> {
    return this.#camera.close();
  }

  /** Changes whenever another board's picture does. */
  get partsRevision(): string {
    return this.#otherParts()
      .map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs)
      .join();
  }

  /** The photo, or from any board but the first, its part of the wall. Undefined if the wall looks as it did. */
  async fileFor(board: BoardView): Promise<OutputFile | undefined> {
    const wall = drawWall(board);
    for (const path of this.#otherParts()) addPart(wall, path);
    if (Buffer.compare(wall.rgb, this.#lastShown) === 0) return undefined;
    this.#lastShown = wall.rgb;
    if (this.#part.number > 1) return { path: this.#pathOf(this.#part.number), data: encodePng(wall) };
    return { path: this.#path, data: await this.#camera.methods.png(wall) };
  }

  #pathOf(part: number): string {
    const ending = extname(this.#path);
    return `${this.#path.slice(0, this.#path.length - ending.length)}.part-${part}${ending}`;
  }

  #otherParts(): string[] {
    const { number, of } = this.#part;
    return number > 1 ? [] : Array.from({ length: of - 1 }, (_, at) => this.#pathOf(at + 2)).filter(existsSync);
  }
}

/** Each board leaves the other boards' modules black. */
function addPart(wall: Picture, path: string): void {
  const { frames } = decodePicture(path, readInputFile(path, MAX_PICTURE_BYTES), wall);
  const { rgb } = eightBit(frames[0]!.picture);
  for (let at = 0; at < rgb.length; at++) wall.rgb[at] = Math.max(wall.rgb[at]!, rgb[at]!);
}
