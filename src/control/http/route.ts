import type { IncomingMessage } from 'node:http';
import type { CommandRoute, Right } from '../../runtime/command.js';
import type { Rights } from '../messages.js';
import { requireRight } from './access.js';
import { HttpError, type Reply } from './http.js';

export interface RouteRequest {
  readonly request: IncomingMessage;
  readonly url: URL;
  readonly rights: Rights;
  /** The path's `:name` parts. */
  readonly params: Readonly<Record<string, string>>;
}

export interface Route extends Pick<CommandRoute, 'method' | 'path'> {
  readonly description: string;
  readonly right: Right;
  answer(request: RouteRequest): Reply | Promise<Reply>;
}

/** A `:name` at the end takes all the rest of the path. */
function patternOf(path: string): RegExp {
  const literal = path.replaceAll('.', '\\.');
  return new RegExp(`^${literal.replace(/:(\w+)$/, '(?<$1>.*)').replace(/:(\w+)/g, '(?<$1>[^/]+)')}$`);
}

/** Answers a request by its route. The sender's right is checked before any of the body is read. */
export function router(routes: readonly Route[]): (request: Omit<RouteRequest, 'params'>) => Reply | Promise<Reply> {
  const table = routes.map((route) => ({ route, pattern: patternOf(route.path) }));
  return ({ request, url, rights }) => {
    const onPath = table.filter(({ pattern }) => pattern.test(url.pathname));
    if (onPath.length === 0) throw new HttpError(404, 'No such route');
    const found = onPath.find(({ route }) => route.method === (request.method === 'HEAD' ? 'GET' : request.method));
    const allowed = onPath.map(({ route }) => route.method).join(', ');
    if (!found) throw new HttpError(405, `This route takes ${allowed}`, { Allow: allowed });
    requireRight(found.route.right, rights);
    return found.route.answer({ request, url, rights, params: { ...found.pattern.exec(url.pathname)!.groups } });
  };
}
