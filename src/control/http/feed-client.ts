import type { WebSocket } from 'ws';
import { isCount, isRecord } from './http.js';
import type { Following, ClientMessage } from '../messages.js';

const MAX_MESSAGES_A_SECOND = 200;
const STALL_MS = 500;
const LONGEST_STALL_MS = 60_000;
const POLICY_VIOLATION = 1008;

/** In the order that they are sent. */
const TOPICS = ['wall', 'status', 'detail', 'picture'] as const;
export type Topic = (typeof TOPICS)[number];

function hasCounts<Key extends string>(value: unknown, ...keys: Key[]): value is Record<Key, number> {
  return isRecord(value) && keys.every((key) => isCount(value[key]));
}

function parseMessage(text: string): ClientMessage | undefined {
  let message: unknown;
  try {
    message = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (!isRecord(message)) return undefined;
  const { type, pixel, universe, area, pictures } = message;
  if (type === 'ack') return { type };
  if (type !== 'follow' || !(universe === undefined || isCount(universe))) return undefined;
  if (!(pixel === undefined || hasCounts(pixel, 'x', 'y'))) return undefined;
  if (!(area === undefined || hasCounts(area, 'x', 'y', 'width', 'height'))) return undefined;
  if (!(pictures === undefined || typeof pictures === 'boolean')) return undefined;
  return { type, universe, pixel, area, pictures };
}

/**
 * One connection to the live feed. Nothing is sent until the last messages have arrived, and only the newest on
 * each topic waits, so a slow client builds no queue: not here, and not in the kernel's buffers either.
 */
export class FeedClient {
  following: Following = {};
  private readonly newest = new Map<Topic, Buffer>();
  private readonly sent = new Map<Topic, Buffer>();
  private unanswered = 0;
  private sentAt = 0;
  private allowance = { until: 0, left: 0 };

  /** A client that `acknowledges` answers each message itself. Any other is pinged, which its library answers. */
  constructor(
    private readonly socket: WebSocket,
    private readonly acknowledges: boolean,
  ) {
    // After a bad frame, ws closes this connection by itself.
    socket.on('error', () => undefined);
    socket.on('ping', () => this.isWithinAllowance());
    socket.on('pong', () => {
      if (this.isWithinAllowance() && !acknowledges) this.answered();
    });
    socket.on('message', (data: Buffer, isBinary) => {
      if (!this.isWithinAllowance()) return;
      const message = isBinary ? undefined : parseMessage(data.toString());
      if (!message) socket.close(POLICY_VIOLATION, 'Expected a JSON message of type follow or ack');
      else if (message.type === 'follow') this.following = message;
      else if (acknowledges) this.answered();
    });
  }

  get isStalled(): boolean {
    return !this.isReady && performance.now() - this.sentAt > STALL_MS;
  }

  /** A message that is the same object as the last on its topic is not sent again. */
  offer(messages: Partial<Record<Topic, Buffer>>): void {
    for (const topic of TOPICS) if (messages[topic]) this.newest.set(topic, messages[topic]);
    this.flush();
  }

  dropIfGone(): void {
    if (!this.isReady && performance.now() - this.sentAt > LONGEST_STALL_MS) this.socket.terminate();
  }

  private get isReady(): boolean {
    return this.unanswered === 0 && this.socket.bufferedAmount === 0;
  }

  private flush(): void {
    if (!this.isReady) return;
    let count = 0;
    for (const topic of TOPICS) {
      const message = this.newest.get(topic);
      if (!message || message === this.sent.get(topic)) continue;
      this.socket.send(message, { binary: topic === 'picture' });
      this.sent.set(topic, message);
      count++;
    }
    if (count === 0) return;
    this.sentAt = performance.now();
    this.unanswered = this.acknowledges ? count : 1;
    if (!this.acknowledges) this.socket.ping();
  }

  private answered(): void {
    this.unanswered = Math.max(0, this.unanswered - 1);
    this.flush();
  }

  private isWithinAllowance(): boolean {
    const now = performance.now();
    if (now > this.allowance.until) this.allowance = { until: now + 1000, left: MAX_MESSAGES_A_SECOND };
    if (this.allowance.left-- > 0) return true;
    this.socket.terminate();
    return false;
  }
}
