import type { IncomingMessage } from 'node:http';
import type { HttpError, Reply } from './http.js';

/** The page's own files need the token too, so this one stands alone. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'";

const STYLE = `
  body { max-width: 34rem; margin: 3rem auto; padding: 0 1rem; background: #0e1014; color: #e4e8ef;
    font: 16px/1.5 system-ui, sans-serif; }
  h1 { font-size: 1.4rem; }
  input, button { min-height: 40px; margin-top: 6px; padding: 0 12px; font: inherit; }`;

const TOKEN_HELP = `
  <p>It is in the bridge's terminal or log, and ends with <code>?token=</code> and the token. On a phone, scan the code
  that the terminal shows. The token changes at each start, unless <code>EWD_TOKEN</code> is set.</p>
  <form>
    <label>Or enter the token here<br /><input name="token" required autocomplete="off" autocapitalize="off" /></label>
    <button>Open</button>
  </form>`;

const asText = (text: string): string => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** True if a person opened the address, and would be shown the reply as it is. */
export function isFromBrowser({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && (headers.accept ?? '').startsWith('text/html');
}

/** A refusal as a page that says what to do. */
export function refusalPage({ status, message, headers }: HttpError): Reply {
  const title = status === 401 ? 'This wall needs its token' : 'The bridge cannot show this';
  const body = `<!doctype html>
<html lang="en-GB">
<meta charset="utf-8" />
<meta name="viewport" content="width=device-width, initial-scale=1" />
<meta name="color-scheme" content="dark" />
<title>${title}</title>
<style>${STYLE}</style>
<main>
  <h1>${title}</h1>
  <p>${asText(message)}</p>${status === 401 ? TOKEN_HELP : ''}
</main>
</html>
`;
  return { status, type: 'text/html; charset=utf-8', body, headers: { ...headers, 'Content-Security-Policy': POLICY } };
}
