import type { FeedMessage, Following, ClientMessage } from '../../control/messages.js';
import type { Api, RequestError } from './api.js';

/** Every `step`th pixel of every `step`th row of the wall, from `x`, `y`. */
export interface Frame {
  readonly x: number;
  readonly y: number;
  readonly image: ImageData;
  readonly step: number;
}

export interface FeedListener {
  message(message: FeedMessage): void;
  frame(frame: Frame): void;
  lost(reason: string): void;
}

const RETRY_MS = 1000;
const FOLLOW_EVERY_MS = 40;
/** A pulled cable closes nothing, so silence counts as loss. */
const SILENCE_MS = 8000;

function unpack(buffer: ArrayBuffer): Frame {
  const field = (index: number): number => new DataView(buffer).getUint32(index * 4, true);
  const image = new ImageData(field(2), field(3));
  const [rgb, rgba] = [new Uint8Array(buffer, 20), image.data];
  for (let from = 0, to = 0; from < rgb.length;) {
    rgba[to++] = rgb[from++]!;
    rgba[to++] = rgb[from++]!;
    rgba[to++] = rgb[from++]!;
    rgba[to++] = 255;
  }
  return { x: field(0), y: field(1), image, step: field(4) };
}

/** A browser is not told why a WebSocket was refused, so this asks over HTTP. */
function whyLost(api: Api): Promise<string> {
  return api.request('GET', '/healthz', { kind: 'urgent', signal: AbortSignal.timeout(2 * RETRY_MS) }).then(
    () => 'The bridge is running, but its live feed is closed or full. Trying again.',
    (error: unknown) =>
      (error as RequestError).status === 0
        ? 'The bridge is not answering: it has stopped, or this device is off its network. Trying again.'
        : (error as RequestError).message,
  );
}

/** The live feed. It reconnects by itself, and is shut while the page is out of sight. */
export class Feed {
  private socket: WebSocket | undefined;
  private timer = 0;
  private followTimer: number | undefined;
  private following: Following = { pictures: false };

  constructor(
    private readonly api: Api,
    private readonly listener: FeedListener,
  ) {
    document.addEventListener('visibilitychange', () => this.resume());
    this.open();
  }

  follow(change: Following): void {
    this.following = { ...this.following, ...change };
    // A drag makes changes faster than the bridge allows messages.
    this.followTimer ??= setTimeout(() => {
      this.followTimer = undefined;
      this.send({ type: 'follow', ...this.following });
    }, FOLLOW_EVERY_MS);
  }

  /** What was shown before the page went out of sight is old, and must not pass for the present for long. */
  private resume(): void {
    this.open();
    const { socket } = this;
    setTimeout(() => {
      if (socket && socket === this.socket && socket.readyState === WebSocket.CONNECTING)
        this.listener.lost('Waiting for the bridge. What is shown is from before.');
    }, RETRY_MS);
  }

  private send(message: ClientMessage): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(message));
  }

  private after(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, ms);
  }

  private shut(): void {
    clearTimeout(this.timer);
    if (!this.socket) return;
    this.socket.onclose = this.socket.onmessage = null;
    this.socket.close();
    this.socket = undefined;
  }

  /** Closes any socket that is open first. */
  open(): void {
    this.shut();
    if (document.hidden) return;
    const socket = new WebSocket(this.api.address('/api/live?ack').replace(/^http/, 'ws'));
    this.socket = socket;
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => this.follow({});
    socket.onclose = () => void this.retry();
    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      this.after(SILENCE_MS, () => void this.retry());
      this.send({ type: 'ack' });
      if (typeof data === 'string') this.listener.message(JSON.parse(data) as FeedMessage);
      else this.listener.frame(unpack(data));
    };
    this.after(SILENCE_MS, () => void this.retry());
  }

  private async retry(): Promise<void> {
    this.shut();
    const reason = await whyLost(this.api);
    if (this.socket) return;
    this.listener.lost(reason);
    this.after(RETRY_MS, () => this.open());
  }
}
