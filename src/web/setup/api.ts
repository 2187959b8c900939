const token = new URLSearchParams(location.search).get('token');
const KEEP_FILE_MS = 60_000;

export const MONITOR_ADDRESS = token === null ? '/' : `/?token=${encodeURIComponent(token)}`;

/** `status` is 0 if no answer came. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export async function request(method: string, path: string, body?: BodyInit): Promise<Response> {
  const headers: HeadersInit = token === null ? {} : { Authorization: `Bearer ${token}` };
  const response = await fetch(path, { method, body, headers }).catch(() => {
    throw new Refusal(0, 'The bridge does not answer. Is it running, and is this device on its network?');
  });
  if (response.ok) return response;
  const { error, problems } = (await response.json()) as { error: string; problems?: { message: string }[] };
  // Lines and columns are those of a text that the user never saw.
  const causes = problems?.map(({ message }) => message.charAt(0).toUpperCase() + message.slice(1));
  throw new Refusal(response.status, causes?.join('\n') ?? error);
}

export async function ask<Reply>(route: string, body: object = {}): Promise<Reply> {
  return (await request('POST', `/api/setup/${route}`, JSON.stringify(body))).json() as Promise<Reply>;
}

/** Fetched, not linked, so that a refusal is shown on the page. Gives the file's name. */
export async function download(path: string): Promise<string> {
  const response = await request('GET', path);
  const name = decodeURIComponent(/UTF-8''(.+)$/.exec(response.headers.get('Content-Disposition') ?? '')![1]!);
  const link = Object.assign(document.createElement('a'), { download: name });
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_MS);
  return name;
}
