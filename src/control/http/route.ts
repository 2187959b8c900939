import type { IncomingMessage } from 'node:http';
import type { ProfileStore } from '../../store/profile-store.js';
import { HttpError, type Reply } from './http.js';
import type { Rights } from './messages.js';
import type { Show } from '../show.js';

export interface RouteContext {
  readonly show: Show;
  readonly store: ProfileStore;
}

export interface Call {
  readonly request: IncomingMessage;
  readonly url: URL;
  readonly rights: Rights;
  /** The rest of the path, for a route that ends with `*`. */
  readonly name: string;
}

export type Handler = (call: Call) => Reply | Promise<Reply>;

/** For each path, a handler for each method. A path may end with `/*`, which stands for all that is under it. */
export type Routes = Readonly<Record<string, Readonly<Record<string, Handler>>>>;

function findRoute(routes: Routes, path: string): { methods: Routes[string]; name: string } {
  if (routes[path]) return { methods: routes[path], name: '' };
  for (let cut = path.lastIndexOf('/'); cut > 0; cut = path.lastIndexOf('/', cut - 1)) {
    const methods = routes[`${path.slice(0, cut)}/*`];
    if (methods) return { methods, name: path.slice(cut + 1) };
  }
  throw new HttpError(404, 'No such route');
}

export function dispatch(routes: Routes, call: Omit<Call, 'name'>): Reply | Promise<Reply> {
  const { methods, name } = findRoute(routes, call.url.pathname);
  const { method = '' } = call.request;
  const handler = methods[method === 'HEAD' ? 'GET' : method];
  const allowed = Object.keys(methods).join(', ');
  if (!handler) throw new HttpError(405, `This route takes ${allowed}`, { Allow: allowed });
  return handler({ ...call, name });
}
