import type { ClipOutline } from '../../control/messages.js';

const MAX_NAME_LENGTH = 64;

/** `Look 1`, or the first after it that no clip has. */
export function freeName(stem: string, clips: readonly ClipOutline[]): string {
  let number = 1;
  while (clips.some(({ name }) => name === `${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

/** A file's name without its ending, where that can be a clip's. */
export function nameOfFile({ name }: File, clips: readonly ClipOutline[]): string {
  const stem = name
    .normalize()
    .replace(/\.[^.]*$/, '')
    .replace(/\p{Cc}/gu, ' ');
  const short = stem
    .slice(0, MAX_NAME_LENGTH)
    .replace(/\p{Cs}$/u, '')
    .trim();
  return /^(\.*|off|__proto__|<<)$/i.test(short) ? freeName('Clip', clips) : short;
}
