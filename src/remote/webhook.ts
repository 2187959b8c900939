import type { AlertSettings, HeartbeatSettings } from '../model/remote.js';
import type { Warning } from '../model/status.js';
import type { Adapter, WallReport } from './adapter.js';
import { Episodes, type AlertEvent } from './episodes.js';
import type { Failure, Request } from './request.js';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
/** Past this, the oldest post is dropped. */
const MAX_WAITING = 200;
/** A post that the server refuses this often must not hold up those behind it. */
const MAX_REFUSALS = 5;

/** Slack and its like take these for markup, such as a call to everybody in the channel. */
const asChatText = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

function bodyOf(wall: string, { state, warning }: AlertEvent | { state: 'test'; warning: Warning<'test'> }): object {
  const { code, message, cure, modules = [], output } = warning;
  const text = asChatText(
    state === 'cleared' ? `${wall}: this has cleared. ${message}` : `${wall}: ${message} ${cure}`,
  );
  return { wall, code, message, cure, modules, output, state, time: new Date().toISOString(), text };
}

/** Posts one wall's warnings to one URL, in order. */
export class Webhook implements Adapter {
  readonly #url: string;
  readonly #request: Request;
  readonly #episodes: Episodes;
  readonly #waiting: { readonly body: object; refusals: number }[] = [];
  #name = '';
  #failure: Failure | undefined;
  #failures = 0;
  #triesFromMs = -Infinity;
  #isPosting = false;

  constructor(settings: AlertSettings, request: Request) {
    this.#url = settings.webhook;
    this.#request = request;
    this.#episodes = new Episodes(settings);
  }

  get status(): Adapter['status'] {
    return { alerts: [{ waiting: this.#waiting.length }] };
  }

  get warning(): Warning | undefined {
    const cure = "Check the webhook's URL and the network, and then press Test on the page.";
    return (
      this.#failure && {
        code: 'alert-failed',
        message: `A webhook does not take alerts: ${this.#failure.cause}.`,
        cure,
      }
    );
  }

  update({ name, warnings }: WallReport, nowMs: number): void {
    this.#name = name;
    // A webhook's own failure would only queue up behind itself.
    const others = warnings.filter(({ code }) => code !== 'alert-failed');
    for (const event of this.#episodes.review(others, nowMs))
      this.#waiting.push({ body: bodyOf(name, event), refusals: 0 });
    this.#waiting.splice(0, this.#waiting.length - MAX_WAITING);
    if (!this.#isPosting && nowMs >= this.#triesFromMs) void this.#postAll(nowMs);
  }

  /** Posts at once. Gives the cause if that fails. */
  async test(): Promise<string | null> {
    const warning = { code: 'test', message: 'This is a test of its alerts.', cure: 'Nothing is wrong.' } as const;
    const failure = await this.#request(this.#url, bodyOf(this.#name, { state: 'test', warning }));
    if (!failure) [this.#failure, this.#triesFromMs] = [undefined, -Infinity];
    return failure?.cause ?? null;
  }

  close(): void {
    this.#waiting.length = 0;
  }

  async #postAll(nowMs: number): Promise<void> {
    this.#isPosting = true;
    for (let post; (post = this.#waiting[0]);) {
      const failure = (this.#failure = await this.#request(this.#url, post.body));
      const isDone = !failure || (failure.isRefused && ++post.refusals >= MAX_REFUSALS);
      if (isDone && this.#waiting[0] === post) this.#waiting.shift();
      this.#failures = failure ? this.#failures + 1 : 0;
      if (!failure) continue;
      this.#triesFromMs = nowMs + Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** (this.#failures - 1));
      break;
    }
    this.#isPosting = false;
  }
}

/** Fetches a URL now and then. Only the show's reports move it on, so it stops if the show does. */
export class Heartbeat implements Adapter {
  warning: Warning | undefined;

  readonly #settings: HeartbeatSettings;
  readonly #request: Request;
  #dueMs = -Infinity;
  #isFetching = false;

  constructor(settings: HeartbeatSettings, request: Request) {
    this.#settings = settings;
    this.#request = request;
  }

  update(_: WallReport, nowMs: number): void {
    if (nowMs < this.#dueMs || this.#isFetching) return;
    const { url, everyMs } = this.#settings;
    this.#dueMs = (nowMs - this.#dueMs < everyMs ? this.#dueMs : nowMs) + everyMs;
    this.#isFetching = true;
    void this.#request(url).then((failure) => {
      this.#isFetching = false;
      const cure = 'Check heartbeat.url and the network.';
      this.warning = failure && {
        code: 'heartbeat-failed',
        message: `The heartbeat is not taken: ${failure.cause}.`,
        cure,
      };
    });
  }

  close(): void {
    this.#dueMs = Infinity;
  }
}
