// The HTTP adapter to the table of commands.
import type { CommandInfo, CommandRoute, Right } from '../../runtime/command.js';
import { toShared } from '../../threads/calls.js';
import { attachment, HttpError, isRecord, json, readBody, readJson, TEXT_TYPE, type Reply } from './http.js';
import { RequestOrder } from './request-order.js';
import type { Route, RouteRequest } from './route.js';

async function inputOf(
  { method, path, upload, maxJsonBytes }: CommandRoute,
  right: Right,
  { request, url, params }: RouteRequest,
): Promise<unknown> {
  const ifMatch = request.headers['if-match'];
  if (upload?.needsIfMatch && ifMatch === undefined)
    throw new HttpError(428, `A save needs If-Match, with the ETag of GET ${path}`);
  if (upload) return { ...params, ifMatch, content: toShared(await readBody(request, upload.maxBytes)) };
  if (method === 'PUT' || method === 'POST') {
    const body = await readJson(request, maxJsonBytes);
    return right === 'edit' && isRecord(body) ? { ...body, ifMatch } : body;
  }
  // Reversed, so that the first of a repeated key counts.
  return { ...Object.fromEntries([...url.searchParams].reverse()), ...params, ifMatch };
}

function replyOf({ reply }: CommandRoute, result: unknown): Reply {
  if (reply === 'zip') return { ...attachment(result as { name: string; data: Uint8Array }), type: 'application/zip' };
  if (reply === 'png') return { type: 'image/png', body: result as Uint8Array };
  const headers = isRecord(result) && typeof result.etag === 'string' ? { ETag: result.etag } : {};
  if (reply === 'text') return { type: TEXT_TYPE, body: (result as { text: string }).text, headers };
  return { ...json(result ?? {}), headers };
}

export function commandRoutes(
  commands: Readonly<Record<string, CommandInfo>>,
  call: (name: string, input: unknown) => Promise<unknown>,
): Route[] {
  const order = new RequestOrder();
  return Object.entries(commands).flatMap(([name, { description, right, route }]) => {
    if (!route) return [];
    const answer: Route['answer'] = async (request) => {
      const input = await inputOf(route, right, request);
      order.check(request.request, route.path);
      return replyOf(route, await call(name, input));
    };
    return { method: route.method, path: route.path, description, right, answer };
  });
}
