import type { Detail, FeedMessage, Rights, WallSummary } from '../../control/messages.js';
import type { Status } from '../../model/status.js';
import type { Api, RequestError } from './api.js';
import { Feed, type Frame } from './feed.js';
import { Watched } from './watched.js';

/** This many statuses may be on their way at once, and so be older than a reply that has already come. */
const STATUSES_IN_FLIGHT = 2;
const RETRY_MS = 2000;
const UNREADABLE = [400, 404, 422];

/** What every screen is drawn from. */
export interface Shown {
  readonly wall: WallSummary;
  readonly status: Status;
  readonly rights: Rights;
}

/** What the bridge last said. Nothing else is written here, so two pages agree. */
export class BridgeState {
  /** Undefined until all of it is known. */
  readonly shown = new Watched<Shown | undefined>(undefined);
  readonly detail = new Watched<Detail>({ pixel: null, channels: null });
  readonly frame = new Watched<Frame | undefined>(undefined);
  /** The ETag of the wall's files. Only a page that may save asks for it. */
  readonly etag = new Watched<string | undefined>(undefined);
  /** Why the feed is lost; empty while it is not. */
  readonly offline = new Watched('');
  readonly feed: Feed;
  readonly #api: Api;
  #wall: WallSummary | undefined;
  #heard: Pick<Shown, 'wall' | 'status'> | undefined;
  #rights: Rights | undefined;
  #statuses = 0;
  #replied: { part: Partial<Status>; until: number } = { part: {}, until: 0 };
  #refreshes = 0;
  #tagTurn = 0;

  constructor(api: Api) {
    this.#api = api;
    this.feed = new Feed(api, {
      message: (message) => this.#receive(message),
      frame: (frame) => (this.frame.value = frame),
      lost: (reason) => (this.offline.value = reason),
    });
  }

  /** Shows a part of the status that a command's reply gives, unless the feed has overtaken that reply. */
  async showReply(reply: Promise<Partial<Status>>): Promise<void> {
    const before = this.#statuses;
    const part = await reply;
    if (this.#statuses - before > STATUSES_IN_FLIGHT) return;
    this.#replied = { part: { ...this.#newerThanFeed, ...part }, until: this.#statuses + STATUSES_IN_FLIGHT };
    this.#show();
  }

  /** Asks for what the feed does not carry, until it is answered or is asked for again. */
  async refresh(): Promise<void> {
    const turn = ++this.#refreshes;
    try {
      const rights = await this.#api.json<Rights>('GET', '/api/rights');
      this.#rights = rights;
      this.#show();
      if (!rights.maySave || !this.#wall?.hasFiles) return;
      const { headers } = await this.#api.request('HEAD', '/api/profile');
      this.noteTag(headers, turn);
    } catch (error) {
      // A profile that is gone has no tag, and must not keep a backup from being restored.
      if (UNREADABLE.includes((error as RequestError).status)) this.etag.value ??= '*';
      setTimeout(() => void (turn === this.#refreshes && this.offline.value === '' && this.refresh()), RETRY_MS);
    }
  }

  /** Takes the ETag of an answer, unless one that was asked for later has come already. */
  noteTag(headers: Headers, turn = this.#refreshes + 1): void {
    if (turn < this.#tagTurn) return;
    this.#tagTurn = turn;
    this.etag.value = headers.get('ETag') ?? this.etag.value;
  }

  get #newerThanFeed(): Partial<Status> {
    return this.#statuses <= this.#replied.until ? this.#replied.part : {};
  }

  #receive(message: FeedMessage): void {
    if (message.type === 'detail') this.detail.value = message;
    else if (message.type === 'wall') {
      // A wall also comes after each restart of the bridge, which may have changed what this page may do.
      this.#wall = message.wall;
      void this.refresh();
    } else if (this.#wall) {
      this.#statuses++;
      this.#heard = { wall: this.#wall, status: message.status };
      if (this.offline.value !== '') this.offline.value = '';
      this.#show();
    }
  }

  #show(): void {
    if (!this.#heard || !this.#rights) return;
    const { wall, status } = this.#heard;
    this.shown.value = { wall, status: { ...status, ...this.#newerThanFeed }, rights: this.#rights };
  }
}
