import { counted } from '../../common/text.js';
import type { DiffLine } from './messages.js';

const CONTEXT_LINES = 1;
const MAX_DIFF_LINES = 400;

/** A line diff made in one pass, which is correct but not always the shortest. */
function allLines(before: string, after: string): DiffLine[] {
  const [old, fresh] = [before.trimEnd().split(/\r?\n/), after.trimEnd().split(/\r?\n/)];
  const lastSeen = (lines: string[]): Map<string, number> => new Map(lines.map((line, index) => [line, index]));
  const [lastInOld, lastInFresh] = [lastSeen(old), lastSeen(fresh)];
  const lines: DiffLine[] = [];
  for (let [a, b] = [0, 0]; a < old.length || b < fresh.length;) {
    const comesLater = a < old.length && (lastInFresh.get(old[a]!) ?? -1) >= b;
    const isNew = b < fresh.length && (lastInOld.get(fresh[b]!) ?? -1) < a;
    if (old[a] === fresh[b]) {
      lines.push({ kind: 'same', text: old[a++]! });
      b++;
    } else if (a < old.length && !(comesLater && isNew)) lines.push({ kind: 'removed', text: old[a++]! });
    else lines.push({ kind: 'added', text: fresh[b++]! });
  }
  return lines;
}

export function diffLines(before: string, after: string): DiffLine[] {
  const lines = allLines(before, after);
  const isNearChange = (index: number): boolean =>
    lines.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1).some(({ kind }) => kind !== 'same');
  const shown = lines.flatMap((line, index): DiffLine[] => {
    if (isNearChange(index)) return [line];
    return index > 0 && isNearChange(index - 1) ? [{ kind: 'skipped', text: '…' }] : [];
  });
  if (shown.length <= MAX_DIFF_LINES) return shown;
  return [
    ...shown.slice(0, MAX_DIFF_LINES),
    { kind: 'skipped', text: `… and ${counted(shown.length - MAX_DIFF_LINES, 'more line')}` },
  ];
}
