import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import type { Wall } from '../../model/wall.js';
import { HttpError } from './http.js';
import type { FeedMessage, Following } from './messages.js';
import { packPicture } from './pictures.js';
import { pause } from '../../common/sharing.js';
import type { Show } from '../show.js';
import { Viewer, type Topic } from './viewer.js';

const MAX_VIEWERS = 32;
const MAX_MESSAGE_BYTES = 1024;
/** The shortest times between updates. */
const PICTURE_EVERY_MS = 50;
const DETAIL_EVERY_MS = 150;
const STATUS_EVERY_MS = 250;

function envelope(type: 'wall' | 'status', json: string): Buffer {
  return Buffer.from(`{"type":"${type}","${type}":${json}}`);
}

/** Sends pictures and status to viewers. With none, it holds no timer and asks nothing of the bridge. */
export class LiveFeed {
  private readonly sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_MESSAGE_BYTES,
  });
  private readonly viewers = new Set<Viewer>();
  private readonly running = new Set<Topic>();
  private readonly wallMessages = new WeakMap<Wall, Buffer>();
  /** The last message for each area that is watched. */
  private pictures = new Map<string, Buffer>();

  constructor(
    private readonly show: Show,
    private readonly summaryOf: (wall: Wall) => string,
  ) {}

  accept(request: IncomingMessage, connection: Duplex, head: Buffer, acknowledges: boolean): void {
    if (this.viewers.size >= MAX_VIEWERS) throw new HttpError(503, `The feed has its ${MAX_VIEWERS} viewers already`);
    this.sockets.handleUpgrade(request, connection, head, (socket) => {
      const viewer = new Viewer(socket, acknowledges);
      this.viewers.add(viewer);
      socket.on('close', () => this.viewers.delete(viewer));
      void this.repeat('status', STATUS_EVERY_MS, () => this.sendStatus());
      void this.repeat('picture', PICTURE_EVERY_MS, () => this.sendPicture());
      void this.repeat('detail', DETAIL_EVERY_MS, () => this.sendDetails());
    });
  }

  /** Runs `update` for as long as there are viewers, but not while all of them are stalled. */
  private async repeat(topic: Topic, everyMs: number, update: () => Promise<void>): Promise<void> {
    if (this.running.has(topic)) return;
    this.running.add(topic);
    while (this.viewers.size > 0) {
      const interval = pause(everyMs);
      for (const viewer of this.viewers) viewer.dropIfGone();
      if ([...this.viewers].some((viewer) => !viewer.isStalled)) await update().catch(this.show.report);
      await interval;
    }
    this.running.delete(topic);
  }

  private wallMessage(wall: Wall): Buffer {
    const message = this.wallMessages.get(wall) ?? envelope('wall', this.summaryOf(wall));
    this.wallMessages.set(wall, message);
    return message;
  }

  private async sendStatus(): Promise<void> {
    const { wall, value } = await this.show.statusText();
    const status = envelope('status', value);
    for (const viewer of this.viewers) viewer.offer({ wall: this.wallMessage(wall), status });
  }

  private async sendPicture(): Promise<void> {
    const { wall, picture } = await this.show.view();
    const before = this.pictures;
    this.pictures = new Map();
    for (const viewer of this.viewers) {
      const { area } = viewer.following;
      const key = JSON.stringify(area ?? null);
      if (!this.pictures.has(key)) {
        const [old, packed] = [before.get(key), packPicture(picture, area)];
        this.pictures.set(key, old?.equals(packed) ? old : packed);
      }
      viewer.offer({ wall: this.wallMessage(wall), picture: this.pictures.get(key) });
    }
  }

  private async sendDetails(): Promise<void> {
    for (const viewer of this.viewers) {
      const { following } = viewer;
      if (viewer.isStalled || (following.pixel === undefined && following.universe === undefined)) continue;
      const [detail, wall] = await Promise.all([this.detail(following), this.show.wall()]);
      viewer.offer({ wall: this.wallMessage(wall), detail: Buffer.from(JSON.stringify(detail)) });
    }
  }

  private async detail({ pixel, universe }: Following): Promise<FeedMessage> {
    const [trace, values] = await Promise.all([
      pixel && this.show.tracePixel(pixel.x, pixel.y),
      universe === undefined ? undefined : this.show.channelValues(universe),
    ]);
    return {
      type: 'detail',
      pixel: trace ?? null,
      channels: universe === undefined || !values ? null : { universe, values: [...values] },
    };
  }
}
