import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import type { Picture } from '../common/picture.js';
import type { MonitorHost } from './host.js';
import { HttpError } from './http.js';
import type { FeedMessage, Following } from './messages.js';
import { Pacer, pause } from './pacer.js';
import { packPicture } from './pictures.js';
import type { Snapshots } from './snapshots.js';
import { Viewer, type Topic } from './viewer.js';

const MAX_VIEWERS = 32;
const MAX_MESSAGE_BYTES = 1024;
/** The shortest times between updates. Pacing stretches them where the work is heavy. */
const PICTURE_EVERY_MS = 50;
const DETAIL_EVERY_MS = 150;
const STATUS_EVERY_MS = 250;

function envelope(type: 'wall' | 'status', json: Buffer): Buffer {
  return Buffer.concat([Buffer.from(`{"type":"${type}","${type}":`), json, Buffer.from('}')]);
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
  private readonly details = new Pacer();
  private wall?: { readonly json: Buffer; readonly message: Buffer };
  /** The last message for each area that is watched. */
  private pictures = new Map<string, Buffer>();

  constructor(
    private readonly host: MonitorHost,
    private readonly snapshots: Snapshots,
    private readonly report: (error: unknown) => void,
  ) {}

  accept(request: IncomingMessage, connection: Duplex, head: Buffer, acknowledges: boolean): void {
    if (this.viewers.size >= MAX_VIEWERS) throw new HttpError(503, `The feed has its ${MAX_VIEWERS} viewers already`);
    this.sockets.handleUpgrade(request, connection, head, (socket) => {
      const viewer = new Viewer(socket, acknowledges);
      this.viewers.add(viewer);
      socket.on('close', () => this.viewers.delete(viewer));
      void this.repeat('status', STATUS_EVERY_MS, () => this.sendStatus());
      void this.repeat('picture', PICTURE_EVERY_MS, () =>
        this.snapshots.withPicture((picture) => this.sendPicture(picture)),
      );
      void this.repeat('detail', DETAIL_EVERY_MS, () => this.details.run(() => this.sendDetails()));
    });
  }

  close(): void {
    this.sockets.close();
    for (const viewer of this.viewers) viewer.close();
    this.viewers.clear();
  }

  /** Runs `update` for as long as there are viewers, but not while all of them are stalled. */
  private async repeat(topic: Topic, everyMs: number, update: () => Promise<void>): Promise<void> {
    if (this.running.has(topic)) return;
    this.running.add(topic);
    while (this.viewers.size > 0) {
      const interval = pause(everyMs);
      for (const viewer of this.viewers) viewer.dropIfGone();
      if ([...this.viewers].some((viewer) => !viewer.isStalled)) await update().catch(this.report);
      await interval;
    }
    this.running.delete(topic);
  }

  private wallMessage(): Buffer {
    const json = this.snapshots.wall();
    if (this.wall?.json !== json) this.wall = { json, message: envelope('wall', json) };
    return this.wall.message;
  }

  private async sendStatus(): Promise<void> {
    const status = envelope('status', await this.snapshots.status());
    for (const viewer of this.viewers) viewer.offer({ wall: this.wallMessage(), status });
  }

  private sendPicture(picture: Picture): void {
    const before = this.pictures;
    this.pictures = new Map();
    for (const viewer of this.viewers) {
      const { area } = viewer.following;
      const key = JSON.stringify(area ?? null);
      if (!this.pictures.has(key)) {
        const [old, packed] = [before.get(key), packPicture(picture, area)];
        this.pictures.set(key, old?.equals(packed) ? old : packed);
      }
      viewer.offer({ wall: this.wallMessage(), picture: this.pictures.get(key) });
    }
  }

  private sendDetails(): void {
    for (const viewer of this.viewers) {
      const { following } = viewer;
      if (viewer.isStalled || (following.pixel === undefined && following.universe === undefined)) continue;
      viewer.offer({ wall: this.wallMessage(), detail: Buffer.from(JSON.stringify(this.detail(following))) });
    }
  }

  private detail({ pixel, universe }: Following): FeedMessage {
    const values = universe === undefined ? undefined : this.host.channelValues(universe);
    return {
      type: 'detail',
      pixel: (pixel && this.host.tracePixel(pixel.x, pixel.y)) ?? null,
      channels: universe === undefined || !values ? null : { universe, values: [...values] },
    };
  }
}
