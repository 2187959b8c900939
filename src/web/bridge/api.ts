import { ORDER_HEADER } from '../../control/messages.js';
import { capitalised } from '../parts/words.js';

/** The longest waits for an answer, or for more of one. */
const LIMIT_MS = { urgent: 5000, ordinary: 15_000, files: 60_000 };
/** An upload has longer, as it would need on a network this slow. */
const SLOWEST_BYTES_A_MS = 20;
/** A browser opens six connections to a host. The rest are kept free for urgent requests. */
const MOST_AT_ONCE = 3;
const KEEP_FILE_MS = 60_000;

const NO_ANSWER = 'The bridge did not answer. Is it running, and is this device on its network?';

/** `status` is 0 if no whole answer came. */
export class RequestError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface RequestOptions {
  /** A Blob is sent as it is, and anything else as JSON. */
  readonly body?: object;
  readonly ifMatch?: string;
  /** An urgent request waits for no other, and the bridge never lets an earlier one to its path undo it. */
  readonly kind?: keyof typeof LIMIT_MS;
  readonly signal?: AbortSignal;
}

export interface Answer {
  readonly headers: Headers;
  readonly body: Blob;
}

async function readBody({ body }: Response, onProgress: () => void): Promise<Blob> {
  const chunks: BlobPart[] = [];
  const reader = body?.getReader();
  for (let chunk; (chunk = (await reader?.read())?.value);) {
    chunks.push(chunk);
    onProgress();
  }
  return new Blob(chunks);
}

function reasonIn(text: string, status: number): string {
  try {
    const { error, problems } = JSON.parse(text) as { error: string; problems?: { message: string }[] };
    // Lines and columns are those of a text that the user never saw.
    return problems?.map(({ message }) => capitalised(message)).join('\n') ?? error;
  } catch {
    return `The request was refused, with status ${status}.`;
  }
}

/** The one way to the bridge's routes. A request that fails, or passes its time limit, rejects with a RequestError. */
export class Api {
  token = new URLSearchParams(location.search).get('token');
  readonly #pageId = crypto.getRandomValues(new Uint32Array(2)).join('-');
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #sent = 0;

  /** A path with the token, for a link or a WebSocket. */
  address(path: string): string {
    const url = new URL(path, location.href);
    if (this.token !== null) url.searchParams.set('token', this.token);
    return url.href;
  }

  async request(method: string, path: string, options: RequestOptions = {}): Promise<Answer> {
    const { body, ifMatch, kind = 'ordinary', signal } = options;
    const headers = new Headers(ifMatch === undefined ? {} : { 'If-Match': ifMatch });
    if (kind === 'urgent') headers.set(ORDER_HEADER, `${this.#pageId} ${++this.#sent}`);
    const stop = new AbortController();
    signal?.addEventListener('abort', () => stop.abort());
    let timer = 0;
    const allow = (ms = LIMIT_MS[kind]): void => {
      clearTimeout(timer);
      timer = setTimeout(() => stop.abort(), ms);
    };
    const exchange = async (): Promise<Answer & { status: number }> => {
      const content = body instanceof Blob ? body : body && JSON.stringify(body);
      const response = await fetch(this.address(path), { method, headers, body: content, signal: stop.signal });
      return { status: response.status, headers: response.headers, body: await readBody(response, allow) };
    };
    allow(LIMIT_MS[kind] + (body instanceof Blob ? body.size / SLOWEST_BYTES_A_MS : 0));
    const answer = await (kind === 'urgent' ? exchange() : this.#inTurn(exchange, stop.signal)).catch(() => undefined);
    clearTimeout(timer);
    if (!answer) throw new RequestError(0, NO_ANSWER);
    if (answer.status >= 300) throw new RequestError(answer.status, reasonIn(await answer.body.text(), answer.status));
    return answer;
  }

  async json<Reply>(method: string, path: string, options?: RequestOptions): Promise<Reply> {
    return JSON.parse(await (await this.request(method, path, options)).body.text()) as Reply;
  }

  /** Fetched, not linked, so that a refusal is shown on the page. Gives the file's name. */
  async download(path: string): Promise<string> {
    const { headers, body } = await this.request('GET', path, { kind: 'files' });
    const name = decodeURIComponent(/UTF-8''(.+)$/.exec(headers.get('Content-Disposition') ?? '')?.[1] ?? 'download');
    const href = URL.createObjectURL(body);
    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
    return name;
  }

  async #inTurn<Result>(job: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
    while (this.#running >= MOST_AT_ONCE && !signal.aborted) {
      await new Promise<void>((resolve) => {
        this.#waiting.push(resolve);
        signal.addEventListener('abort', () => resolve());
      });
    }
    this.#running++;
    try {
      return await job();
    } finally {
      this.#running--;
      for (const wake of this.#waiting.splice(0)) wake();
    }
  }
}
