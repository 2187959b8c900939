/** Why a packet was dropped, or for `lengthMismatch`, trimmed. */
export const DROP_CAUSES = [
  'foreign',
  'truncated',
  'malformed',
  'unsupported',
  'empty',
  'lengthMismatch',
  'unpatched',
  'startCode',
  'preview',
  'outOfOrder',
  'duplicate',
  'tooManySources',
  'syncIgnored',
  'rateLimited',
  'otherInterface',
  'ownRelay',
  'bufferOverflow',
] as const;

export type DropCause = (typeof DROP_CAUSES)[number];
export type Drops = Record<DropCause, number>;

export function noDrops(): Drops {
  return Object.fromEntries(DROP_CAUSES.map((cause) => [cause, 0])) as Drops;
}
