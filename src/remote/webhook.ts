import { setTimeout as delay } from 'node:timers/promises';
import type { Notify } from '../common/notice.js';
import { counted } from '../common/text.js';
import type { AlertSettings, HeartbeatSettings } from '../model/remote.js';
import type { Warning } from '../model/status.js';
import type { Adapter, WallReport } from './adapter.js';
import type { AlertFile } from './alert-file.js';
import { Episodes, type AlertEvent } from './episodes.js';
import type { Failure, Request } from './request.js';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
/** Past this, the oldest post is dropped. */
const MAX_WAITING = 200;
/** A post that the server refuses this often must not hold up those behind it. */
const MAX_REFUSALS = 5;
const LAST_TRY_MS = 1000;
/** Else one missed beat, as when the network is not up yet, would look like a death until the next. */
const BEAT_AGAIN_MS = 15_000;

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
  /** A reload may change these, and what is raised or waiting stays so. */
  settings: AlertSettings;

  readonly #request: Request;
  readonly #notify: Notify;
  readonly #file: AlertFile | undefined;
  readonly #episodes = new Episodes();
  readonly #waiting: { readonly body: object; refusals: number }[] = [];
  #name: string | undefined;
  #isSaved = true;
  #failure: Failure | undefined;
  #failures = 0;
  #triesFromMs = -Infinity;
  #posting: Promise<void> | undefined;

  constructor(settings: AlertSettings, request: Request, notify: Notify, file?: AlertFile) {
    this.settings = settings;
    this.#request = request;
    this.#notify = notify;
    this.#file = file;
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
    if (this.#name === undefined) this.#resume(nowMs);
    this.#name = name;
    // A webhook's own failure would only queue up behind itself.
    const others = warnings.filter(({ code }) => code !== 'alert-failed');
    const events = this.#episodes.review(others, this.settings, nowMs);
    this.#waiting.push(...events.map((event) => ({ body: bodyOf(name, event), refusals: 0 })));
    this.#drop(this.#waiting.length - MAX_WAITING, `only ${MAX_WAITING} can wait`);
    if (events.length > 0 || !this.#isSaved) void this.#save();
    if (nowMs >= this.#triesFromMs) void this.#post(nowMs);
  }

  /** Posts at once. Gives the cause if that fails. */
  async test(): Promise<string | null> {
    const warning = { code: 'test', message: 'This is a test of its alerts.', cure: 'Nothing is wrong.' } as const;
    const failure = await this.#request(this.settings.webhook, bodyOf(this.#name ?? '', { state: 'test', warning }));
    if (!failure) [this.#failure, this.#triesFromMs] = [undefined, -Infinity];
    return failure?.cause ?? null;
  }

  /** The server may be back, with the next try still minutes away, so there is a last one. */
  async close(): Promise<void> {
    await Promise.race([this.#post(0), delay(LAST_TRY_MS, undefined, { ref: false })]);
    await this.#save();
    if (!this.#isSaved) this.#drop(this.#waiting.length, 'it is being stopped, and no state folder can keep them');
  }

  #resume(nowMs: number): void {
    const owed = this.#file?.read((message) => this.#notify({ level: 'warning', event: 'alert-lost', message }));
    if (!owed) return;
    this.#episodes.resume(owed.raised, nowMs);
    this.#waiting.push(...owed.waiting.map((body) => ({ body, refusals: 0 })));
  }

  async #save(): Promise<void> {
    const owed = { raised: this.#episodes.raised, waiting: this.#waiting.map(({ body }) => body) };
    this.#isSaved = (await this.#file?.save(owed)) ?? false;
  }

  #drop(count: number, cause: string): void {
    if (count <= 0) return;
    this.#waiting.splice(0, count);
    const message = `A webhook will not get ${counted(count, 'alert')}, because ${cause}.`;
    this.#notify({ level: 'warning', event: 'alert-lost', message });
  }

  #post(nowMs: number): Promise<void> {
    return (this.#posting ??= this.#postAll(nowMs).finally(() => (this.#posting = undefined)));
  }

  async #postAll(nowMs: number): Promise<void> {
    for (let post; (post = this.#waiting[0]);) {
      const failure = (this.#failure = await this.#request(this.settings.webhook, post.body));
      if (this.#waiting[0] === post) {
        if (!failure) this.#waiting.shift();
        else if (failure.isRefused && ++post.refusals >= MAX_REFUSALS) this.#drop(1, failure.cause);
      }
      if (this.#waiting[0] !== post) void this.#save();
      this.#failures = failure ? this.#failures + 1 : 0;
      if (!failure) continue;
      this.#triesFromMs = nowMs + Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** (this.#failures - 1));
      break;
    }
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
      if (failure) this.#dueMs = Math.min(this.#dueMs, nowMs + BEAT_AGAIN_MS);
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
