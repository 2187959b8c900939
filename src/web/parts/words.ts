export const NONE = '–';

export function figure(value: number, decimals = 0): string {
  return value.toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export const amount = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

export const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

export const dotted = (...parts: (string | false)[]): string => parts.filter(Boolean).join(' · ');

export function timeSpan(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 1) return `${Math.floor(ms / 1000)} s`;
  if (minutes < 60) return `${minutes} min`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} h ${minutes % 60} min` : amount(Math.floor(hours / 24), 'day');
}

export function byteSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${figure(bytes / 1000 ** power, power === 0 ? 0 : 1)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]!}`;
}

/** A level from 0 to 255. Only the ends of the travel read 0% and 100%. */
export function percent(level: number): string {
  const share = Math.round((level / 255) * 100);
  return `${level === 0 || level === 255 ? share : Math.min(99, Math.max(1, share))}%`;
}
