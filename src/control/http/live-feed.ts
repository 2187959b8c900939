import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { Refusal } from '../../common/errors.js';
import type { Wall } from '../../model/wall.js';
import { HttpError } from './http.js';
import type { FeedMessage, Following } from '../messages.js';
import { packPicture } from './feed-picture.js';
import { pause } from '../../common/sharing.js';
import type { BridgeClient } from '../bridge-client.js';
import { FeedClient, type Topic } from './feed-client.js';

const MAX_CLIENTS = 32;
const MAX_MESSAGE_BYTES = 1024;
/** The shortest times between updates. */
const PICTURE_EVERY_MS = 50;
const DETAIL_EVERY_MS = 150;
const STATUS_EVERY_MS = 250;

function nullIfRefused(error: unknown): null {
  if (error instanceof Refusal) return null;
  throw error;
}

function envelope(type: 'wall' | 'status', json: string): Buffer {
  return Buffer.from(`{"type":"${type}","${type}":${json}}`);
}

/** Sends pictures and status to clients. With none, it holds no timer and asks nothing of the bridge. */
export class LiveFeed {
  private readonly sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_MESSAGE_BYTES,
  });
  private readonly clients = new Set<FeedClient>();
  private readonly running = new Set<Topic>();
  private readonly wallMessages = new WeakMap<Wall, Buffer>();
  /** The last message for each area that is watched. */
  private pictures = new Map<string, Buffer>();

  constructor(
    private readonly bridge: BridgeClient,
    private readonly summaryOf: (wall: Wall) => string,
  ) {}

  accept(request: IncomingMessage, connection: Duplex, head: Buffer, acknowledges: boolean): void {
    if (this.clients.size >= MAX_CLIENTS) throw new HttpError(503, `The feed has its ${MAX_CLIENTS} viewers already`);
    this.sockets.handleUpgrade(request, connection, head, (socket) => {
      const client = new FeedClient(socket, acknowledges);
      this.clients.add(client);
      socket.on('close', () => this.clients.delete(client));
      void this.repeat('status', STATUS_EVERY_MS, () => this.sendStatus());
      void this.repeat('picture', PICTURE_EVERY_MS, () => this.sendPicture());
      void this.repeat('detail', DETAIL_EVERY_MS, () => this.sendDetails());
    });
  }

  /** Runs `update` for as long as there are clients, but not while all of them are stalled. */
  private async repeat(topic: Topic, everyMs: number, update: () => Promise<void>): Promise<void> {
    if (this.running.has(topic)) return;
    this.running.add(topic);
    while (this.clients.size > 0) {
      const interval = pause(everyMs);
      for (const client of this.clients) client.dropIfGone();
      if ([...this.clients].some((client) => !client.isStalled)) await update().catch(this.bridge.report);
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
    const { wall, value } = await this.bridge.statusText();
    const status = envelope('status', value);
    for (const client of this.clients) client.offer({ wall: this.wallMessage(wall), status });
  }

  private async sendPicture(): Promise<void> {
    const viewers = [...this.clients].filter(({ following }) => following.pictures !== false);
    if (viewers.length === 0) return;
    const { wall, picture } = await this.bridge.view();
    const before = this.pictures;
    this.pictures = new Map();
    for (const client of viewers) {
      const { area } = client.following;
      const key = JSON.stringify(area ?? null);
      if (!this.pictures.has(key)) {
        const [old, packed] = [before.get(key), packPicture(picture, area)];
        this.pictures.set(key, old?.equals(packed) ? old : packed);
      }
      client.offer({ wall: this.wallMessage(wall), picture: this.pictures.get(key) });
    }
  }

  private async sendDetails(): Promise<void> {
    for (const client of this.clients) {
      const { following } = client;
      if (client.isStalled || (following.pixel === undefined && following.universe === undefined)) continue;
      const [detail, wall] = await Promise.all([this.detail(following), this.bridge.wall()]);
      client.offer({ wall: this.wallMessage(wall), detail: Buffer.from(JSON.stringify(detail)) });
    }
  }

  private async detail({ pixel, universe }: Following): Promise<FeedMessage> {
    const { commands } = this.bridge;
    const [trace, channels] = await Promise.all([
      pixel ? commands.tracePixel(pixel).catch(nullIfRefused) : null,
      universe === undefined ? null : commands.channelValues({ universe }).catch(nullIfRefused),
    ]);
    return { type: 'detail', pixel: trace, channels };
  }
}
