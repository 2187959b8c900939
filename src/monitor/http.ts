import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { causeOf, InputError } from '../common/errors.js';

export interface Reply {
  readonly status?: number;
  readonly type: string;
  readonly body: string | Uint8Array;
  readonly headers?: OutgoingHttpHeaders;
}

export const JSON_TYPE = 'application/json; charset=utf-8';
const MAX_BODY_BYTES = 4096;

const EVERY_REPLY: OutgoingHttpHeaders = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
};

export function json(value: unknown): Reply {
  return { type: JSON_TYPE, body: `${JSON.stringify(value)}\n` };
}

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    private readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(message);
  }

  reply(): Reply {
    return { ...json({ error: this.message }), status: this.status, headers: this.headers };
  }
}

/** What to tell the client. A fault that is not the client's own also goes to `report`. */
export function toHttpError(error: unknown, report: (error: unknown) => void): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof InputError) return new HttpError(400, error.message);
  report(error);
  return new HttpError(500, causeOf(error));
}

export function sendReply(response: ServerResponse, { status = 200, type, body, headers }: Reply): void {
  if (response.headersSent) return;
  response.writeHead(status, {
    ...EVERY_REPLY,
    'Content-Type': type,
    'Content-Length': Buffer.byteLength(body),
    // A body that was not read is not waited for.
    ...(response.req.complete ? {} : { Connection: 'close' }),
    ...headers,
  });
  response.end(body);
}

export function requestUrl({ url = '' }: IncomingMessage): URL {
  if (!url.startsWith('/')) throw new HttpError(400, 'The request must name a path');
  return new URL(`http://monitor${url}`);
}

export async function readJson(request: IncomingMessage): Promise<unknown> {
  const tooLarge = new HttpError(413, `The body is over ${MAX_BODY_BYTES} bytes`, { Connection: 'close' });
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge;
  const body = await new Promise<Buffer>((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    request.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length > MAX_BODY_BYTES) reject(tooLarge);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('close', () => reject(new HttpError(400, 'The body was cut off')));
  });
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
