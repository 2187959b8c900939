export const DAY_MS = 86_400_000;

const UNIT_MS: Readonly<Record<string, number>> = { us: 0.001, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const PART = /(\d+(?:\.\d+)?|\.\d+) ?(us|ms|s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:ours?|rs?)?) ?/g;

export const DURATION_PATTERN = new RegExp(`^(?:${PART.source})+$`);

/** Milliseconds for text such as `2ms`, `1.5 seconds` or `1h 30m`; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const plain = text.trim().toLowerCase();
  if (!DURATION_PATTERN.test(plain)) return undefined;
  const parts = [...plain.matchAll(PART)].map(
    ([, count, unit]) => Number(count) * (UNIT_MS[unit!] ?? UNIT_MS[unit![0]!]!),
  );
  return Number(parts.reduce((sum, ms) => sum + ms).toFixed(6));
}

export function formatDuration(ms: number): string {
  return ms >= 1000 ? `${Number((ms / 1000).toFixed(6))}s` : `${Number(ms.toFixed(3))}ms`;
}
