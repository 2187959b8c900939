const UNIT_MS: Readonly<Record<string, number>> = { us: 0.001, ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };

export const DURATION_PATTERN = /^(\d+(?:\.\d+)?|\.\d+) ?(us|ms|s|min|m|h)$/;

/** Milliseconds for text such as `2ms` or `1.5s`; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const match = DURATION_PATTERN.exec(text.trim().toLowerCase());
  return match ? Number((Number(match[1]) * UNIT_MS[match[2]!]!).toFixed(6)) : undefined;
}

export function formatDuration(ms: number): string {
  return ms >= 1000 ? `${Number((ms / 1000).toFixed(6))}s` : `${Number(ms.toFixed(3))}ms`;
}
