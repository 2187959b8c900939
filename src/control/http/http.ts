import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import { causeOf, InputError, Refusal, type RefusalReason } from '../../common/errors.js';
import { MEGABYTE } from '../../files/read.js';

export interface Reply {
  readonly status?: number;
  readonly type: string;
  readonly body: string | Uint8Array | Readable;
  readonly headers?: OutgoingHttpHeaders;
}

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const MAX_CONNECTIONS = 128;
const MAX_JSON_BYTES = 4096;
/** Time for a phone on a weak network to upload a picture. */
const BODY_TIMEOUT_MS = 120_000;

const EVERY_REPLY: OutgoingHttpHeaders = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
};

export function json(value: unknown): Reply {
  return { type: JSON_TYPE, body: `${JSON.stringify(value)}\n` };
}

export function attachment({ name, data }: { name: string; data: Reply['body'] }): Reply {
  const plain = name.replace(/[^\w .@+-]/g, '_');
  const exact = Buffer.from(name).toString('hex').replace(/../g, '%$&');
  const headers = { 'Content-Disposition': `attachment; filename="${plain}"; filename*=UTF-8''${exact}` };
  return { type: 'application/octet-stream', body: data, headers };
}

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: OutgoingHttpHeaders = {},
    /** Further keys of the reply. */
    private readonly details: object = {},
  ) {
    super(message);
  }

  reply(): Reply {
    return { ...json({ error: this.message, ...this.details }), status: this.status, headers: this.headers };
  }
}

const STATUS_OF: Readonly<Record<RefusalReason, number>> = {
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  stale: 412,
  'too-large': 413,
  invalid: 422,
  unsaved: 507,
};

/** What to tell the client. A fault that is not the client's own also goes to `report`. */
export async function toHttpError(error: unknown, report: (error: unknown) => Promise<void>): Promise<HttpError> {
  if (error instanceof HttpError) return error;
  if (error instanceof Refusal) return new HttpError(STATUS_OF[error.reason], error.message);
  if (error instanceof InputError && 'problems' in error)
    return new HttpError(422, error.message, {}, { problems: error.problems });
  if (error instanceof InputError) return new HttpError(400, error.message);
  await report(error);
  return new HttpError(500, causeOf(error));
}

export function sendReply(response: ServerResponse, { status = 200, type, body, headers }: Reply): void {
  if (response.headersSent) return;
  response.writeHead(status, {
    ...EVERY_REPLY,
    'Content-Type': type,
    ...(body instanceof Readable ? {} : { 'Content-Length': Buffer.byteLength(body) }),
    // A body that was not read is not waited for.
    ...(response.req.complete ? {} : { Connection: 'close' }),
    ...headers,
  });
  if (!(body instanceof Readable)) response.end(body);
  // A stream that fails cuts the connection, so that a part is never taken for the whole.
  else if (response.req.method !== 'HEAD') pipeline(body, response, () => undefined);
  else response.end(() => body.destroy());
}

export function requestUrl({ url = '' }: IncomingMessage): URL {
  if (!url.startsWith('/')) throw new HttpError(400, 'The request must name a path');
  return new URL(`http://monitor${url}`);
}

export function tooLargeBody(limit: number): HttpError {
  const megabytes = limit / MEGABYTE;
  const size =
    megabytes % 1024 === 0 ? `${megabytes / 1024} GB` : megabytes % 1 === 0 ? `${megabytes} MB` : `${limit} bytes`;
  return new HttpError(413, `The body is over the limit of ${size}`, { Connection: 'close' });
}

export function refuseLongBody({ headers }: IncomingMessage, limit: number): void {
  if (Number(headers['content-length']) > limit) throw tooLargeBody(limit);
}

export async function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  refuseLongBody(request, limit);
  let timer: NodeJS.Timeout;
  return new Promise<Buffer>((resolve, reject) => {
    timer = setTimeout(() => reject(new HttpError(408, 'The body took too long to come')), BODY_TIMEOUT_MS);
    const chunks: Buffer[] = [];
    let length = 0;
    request.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length > limit) reject(tooLargeBody(limit));
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('close', () => reject(new HttpError(400, 'The body was cut off')));
  }).finally(() => clearTimeout(timer));
}

export async function readJson(request: IncomingMessage, limit = MAX_JSON_BYTES): Promise<unknown> {
  const body = await readBody(request, limit);
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    throw new HttpError(400, 'The body is not JSON');
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isSafeInteger(value) && value >= 0;
}
