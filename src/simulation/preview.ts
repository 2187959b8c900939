import type { WallState } from '../model/wall-state.js';
import { VirtualBoard } from './board/virtual-board.js';
import type { Picture } from '../common/picture.js';
import type { Wall } from '../model/wall.js';
import { drawWall } from './optics/draw-wall.js';
import { Feed } from '../output/feed/feed.js';

/** A board of the bridge's own, which is sent records only when somebody looks. */
export class Preview {
  readonly #feed: Feed;
  readonly #board = new VirtualBoard({ instant: true });
  #drawn: { revision: number; picture: Picture } | undefined;

  constructor(wall: Wall) {
    this.#feed = new Feed(wall, { format: 'levels', lut: true });
  }

  draw(state: WallState): Picture {
    const board = this.#board;
    const batch = this.#feed.build(state);
    if (batch) board.push(batch.bytes, state.nowMs);
    if (this.#drawn?.revision !== board.revision) this.#drawn = { revision: board.revision, picture: drawWall(board) };
    return this.#drawn.picture;
  }
}
