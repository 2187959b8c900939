// The HTTP adapter to the table of commands.
import { zipStream, type ZipPlan } from '../../files/zip-stream.js';
import type { CommandInfo, CommandRoute, Right } from '../../runtime/command.js';
import { toShared } from '../../threads/calls.js';
import { attachment, HttpError, isRecord, json, readBody, readJson, TEXT_TYPE, type Reply } from './http.js';
import { RequestOrder } from './request-order.js';
import type { Route, RouteRequest } from './route.js';
import { withUploadedFile, type Call } from './uploads.js';

function namedIn({ request, url, params }: RouteRequest): object {
  // Reversed, so that the first of a repeated key counts.
  return { ...Object.fromEntries([...url.searchParams].reverse()), ...params, ifMatch: request.headers['if-match'] };
}

async function inputOf(
  { method, path, upload, maxJsonBytes }: CommandRoute,
  right: Right,
  asked: RouteRequest,
): Promise<unknown> {
  const { request } = asked;
  const ifMatch = request.headers['if-match'];
  if (upload?.needsIfMatch && ifMatch === undefined)
    throw new HttpError(428, `A save needs If-Match, with the ETag of GET ${path}`);
  if (upload) return { ...namedIn(asked), content: toShared(await readBody(request, upload.maxBytes)) };
  if (method !== 'PUT' && method !== 'POST') return namedIn(asked);
  const body = await readJson(request, maxJsonBytes);
  return right === 'edit' && isRecord(body) ? { ...body, ifMatch } : body;
}

async function replyOf({ reply }: CommandRoute, result: unknown): Promise<Reply> {
  if (reply === 'zip') {
    const plan = result as ZipPlan;
    return { ...attachment({ name: plan.name, data: await zipStream(plan) }), type: 'application/zip' };
  }
  if (reply === 'png') return { type: 'image/png', body: result as Uint8Array };
  const headers = isRecord(result) && typeof result.etag === 'string' ? { ETag: result.etag } : {};
  if (reply === 'text') return { type: TEXT_TYPE, body: (result as { text: string }).text, headers };
  return { ...json(result ?? {}), headers };
}

export function commandRoutes(commands: Readonly<Record<string, CommandInfo>>, call: Call): Route[] {
  const order = new RequestOrder();
  return Object.entries(commands).flatMap(([name, { description, right, route }]) => {
    if (!route) return [];
    const answer: Route['answer'] = async (asked) => {
      const { request } = asked;
      const run = (input: unknown): Promise<unknown> => {
        order.check(request, route.path);
        return call(name, input);
      };
      const result = route.upload?.toFile
        ? withUploadedFile(request, route.upload.maxBytes, call, (file) => run({ ...namedIn(asked), file }))
        : run(await inputOf(route, right, asked));
      return replyOf(route, await result);
    };
    return { method: route.method, path: route.path, description, right, answer };
  });
}
