import type { Warning } from '../../model/status.js';
import type { NamedFile } from './first-frames.js';

interface Fault {
  readonly kind: 'file' | 'feed';
  /** Undefined for the idle picture. */
  readonly clip: string | undefined;
  readonly cause: string;
}

/** By a file's path or a feed's address. */
export type Faults = Map<string, Fault>;

const MOST_WARNINGS = 20;

function warningOf({ kind, clip, cause }: Fault): Warning {
  const why = `${cause.replace(/\.$/, '')}.`;
  if (clip === undefined) {
    const cure = 'Replace the file. It is shown as soon as it can be read.';
    return { code: 'idle-picture', message: `The idle picture cannot be shown: ${why}`, cure };
  }
  if (kind === 'feed') {
    const cure = 'Check the sender and the address. The bridge keeps trying.';
    return { code: 'clip-feed', message: `The feed of the clip "${clip}" is away: ${why}`, cure };
  }
  const cure = 'Replace or remove the file. It plays as soon as it can be read.';
  return { code: 'clip-file', message: `The clip "${clip}" has something that cannot be played: ${why}`, cure };
}

/** One warning for each file or feed that is bad, whether it was found by reading ahead or by playing. */
export function clipWarnings(files: readonly NamedFile[], playing: Iterable<Faults>): Warning[] {
  const all: Faults = new Map([...playing].flatMap((faults) => [...faults]));
  for (const { file, clip, first } of files)
    if (first?.fault !== undefined) all.set(file.path, { kind: 'file', clip, cause: first.fault });
  const warnings = [...all.values()].slice(0, MOST_WARNINGS).map(warningOf);
  const message = `${all.size - MOST_WARNINGS} more of the clips' files cannot be played.`;
  if (all.size > MOST_WARNINGS) warnings.push({ code: 'clip-file', message, cure: 'Mend those above to see them.' });
  return warnings;
}
