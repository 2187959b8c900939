/** A mistake in what the user gave us: a flag, a profile, a capture. The command exits 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** `conflict`: it does not suit the present state. `stale`: it was made from an older version. `unsaved`: the disk failed. */
export type RefusalReason = 'invalid' | 'forbidden' | 'not-found' | 'conflict' | 'stale' | 'too-large' | 'unsaved';

/** A request that is turned down. Each protocol has its own way to tell the reason, such as an HTTP status. */
export class Refusal extends InputError {
  constructor(
    readonly reason: RefusalReason,
    message: string,
  ) {
    super(message);
  }
}

/** A failure while working: a port in use, a full disk. The command exits 1. */
export class RunError extends Error {
  override name = 'RunError';
}

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this computer does not have that address',
  EAI_AGAIN: 'the host name could not be looked up',
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the other end dropped the connection',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'a file of that name is in the way',
  EFBIG: 'the file has reached the largest size allowed',
  EHOSTUNREACH: 'the host cannot be reached',
  EISDIR: 'it is a folder',
  ENETUNREACH: 'there is no route to that network',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is not a folder',
  ENOTFOUND: 'the host name is unknown',
  EPERM: 'permission denied',
  EPIPE: 'the reader has gone',
  EROFS: 'the disk is read-only',
  ETIMEDOUT: 'it did not answer in time',
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause of an error in plain words, to follow a colon. */
export function causeOf(error: unknown): string {
  const code = errorCode(error);
  const known = code === undefined ? undefined : SYSTEM_CAUSES[code];
  if (known !== undefined) return `${known} (${code ?? ''})`;
  return error instanceof Error ? error.message : String(error);
}
