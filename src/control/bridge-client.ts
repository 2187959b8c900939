import { causeOf } from '../common/errors.js';
import type { Picture } from '../common/picture.js';
import type { Status } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import type { Preview } from '../simulation/preview.js';
import type { Commands } from './commands.js';
import { shared } from '../common/sharing.js';
import type { BridgeCalls, WithWall } from './bridge-calls.js';
import { remote, type Remote } from '../threads/calls.js';

/** However many requests come, the show's thread is asked for a status or its levels no more often than this. */
const ASK_EVERY_MS = 20;

/** The running bridge, as the monitor's thread reaches it. */
export class BridgeClient {
  readonly calls: Remote<BridgeCalls>;
  readonly commands = remote<Commands>((name, [input]) => this.calls.command(name, input));

  /** The status as JSON, and the wall that it is about. */
  readonly statusText = shared(() => this.#withWall(this.calls.status()), ASK_EVERY_MS);
  /** The wall as it looks now, and the wall that it is a picture of. */
  readonly view = shared(() => this.#draw(), ASK_EVERY_MS);

  readonly #previews = new WeakMap<Wall, Preview>();
  #wall: Wall | undefined;

  constructor(calls: Remote<BridgeCalls>) {
    this.calls = calls;
  }

  /** The wall that is driven: the same object until it is reloaded. */
  async wall(): Promise<Wall> {
    return (await this.#withWall(this.calls.wall())).wall;
  }

  /** The whole wall, even where this bridge drives only a part. */
  async profile(): Promise<Wall> {
    const { wall, value } = await this.#withWall(this.calls.profile());
    return value ?? wall;
  }

  async status(): Promise<Status> {
    return JSON.parse((await this.statusText()).value) as Status;
  }

  /** Tells the operator of a fault in the monitor. */
  readonly report = (error: unknown): Promise<void> => this.calls.report(causeOf(error));

  async #withWall<Value>(answer: Promise<WithWall<Value>>): Promise<{ wall: Wall; value: Value }> {
    const { newWall, value } = await answer;
    this.#wall = newWall ?? this.#wall!;
    return { wall: this.#wall, value };
  }

  async #draw(): Promise<{ wall: Wall; picture: Picture }> {
    const { wall, value } = await this.#withWall(this.calls.levelsOrPicture());
    if ('rgb' in value) return { wall, picture: value };
    const preview = this.#previews.get(wall) ?? new (await import('../simulation/preview.js')).Preview(wall);
    this.#previews.set(wall, preview);
    return { wall, picture: preview.draw(value) };
  }
}
