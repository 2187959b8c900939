import { byId, show } from './dom.js';

const token = new URLSearchParams(location.search).get('token');

export function address(path: string): URL {
  const url = new URL(path, location.href);
  if (token !== null) url.searchParams.set('token', token);
  return url;
}

/** Shows why the last action failed; with no reason, takes that away. */
export function showFailure(reason = ''): void {
  byId('failure').hidden = reason === '';
  show(byId('failure-text'), reason);
}

/** A Blob is sent as it is, and any other body as JSON. Undefined if it failed, which the page then says. */
export async function request(
  method: string,
  path: string,
  body?: object,
  headers: Record<string, string> = {},
): Promise<Response | undefined> {
  showFailure();
  try {
    const content = body instanceof Blob ? body : body && JSON.stringify(body);
    const response = await fetch(address(path), { method, headers, body: content });
    if (response.ok) return response;
    showFailure(((await response.json()) as { error: string }).error);
  } catch {
    showFailure('The bridge did not answer.');
  }
  return undefined;
}
