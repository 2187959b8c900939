/** `; dropped or trimmed: 3 malformed, 1 out of order`, or nothing. */
export function describeDrops(drops: Readonly<Record<string, number>>): string {
  const inWords = (cause: string): string => cause.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const counts = Object.entries(drops).flatMap(([cause, count]) => (count > 0 ? [`${count} ${inWords(cause)}`] : []));
  return counts.length === 0 ? '' : `; dropped or trimmed: ${counts.join(', ')}`;
}
