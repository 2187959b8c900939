import { errorCode, InputError } from '../common/errors.js';
import { WEB_SCHEMES } from '../model/remote.js';
import { secretOf } from './adapter.js';

const TIME_LIMIT_MS = 8000;
const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection is refused',
  ECONNRESET: 'the connection was cut',
  ENOTFOUND: 'its name is not known',
  EAI_AGAIN: 'its name gets no answer from DNS',
  ENETUNREACH: 'its network cannot be reached',
  EHOSTUNREACH: 'its computer cannot be reached',
  ETIMEDOUT: 'it does not answer',
  ABORT_ERR: 'it does not answer',
  CERT_HAS_EXPIRED: "its certificate has expired, or this computer's clock is wrong",
  CERT_NOT_YET_VALID: "its certificate is not valid yet, or this computer's clock is wrong",
  ERR_TLS_CERT_ALTNAME_INVALID: 'its certificate is for another name than the one in the URL',
};
const UNKNOWN_SIGNER = /SELF_SIGNED|UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/;

/** The system's own messages hold the host's name, so only their codes are used. */
export function causeWithoutUrl(error: unknown): string {
  if (error instanceof InputError) return error.message;
  const code = errorCode(error) ?? '';
  if (UNKNOWN_SIGNER.test(code))
    return "its certificate's authority is not known, so name that authority's file in NODE_EXTRA_CA_CERTS";
  return CAUSES[code] ?? `the connection fails${/^\w+$/.test(code) ? ` with ${code}` : ''}`;
}

export interface Failure {
  readonly cause: string;
  /** The server has understood, and will not take this request. */
  readonly isRefused: boolean;
}

/** Posts JSON, or with no body, gets. Gives undefined if the server took it. Redirects are not followed. */
export type Request = (url: string, body?: object) => Promise<Failure | undefined>;

export const request: Request = async (written, body) => {
  try {
    const url = new URL(secretOf(written, WEB_SCHEMES));
    const web = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
    const headers = { 'User-Agent': 'ewd-bridge', ...(body && { 'Content-Type': 'application/json' }) };
    const options = {
      method: body ? 'POST' : 'GET',
      headers,
      agent: false,
      signal: AbortSignal.timeout(TIME_LIMIT_MS),
    };
    const status = await new Promise<number>((resolve, reject) => {
      const sending = web.request(url, options, (response) => {
        resolve(response.statusCode ?? 0);
        response.on('error', () => undefined).resume();
      });
      sending.on('error', reject).end(body && JSON.stringify(body));
    });
    if (status >= 200 && status < 300) return undefined;
    return { cause: `it answers ${status}`, isRefused: status < 500 && status !== 408 && status !== 429 };
  } catch (error) {
    return { cause: causeWithoutUrl(error), isRefused: false };
  }
};
