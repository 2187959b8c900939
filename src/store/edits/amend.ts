import { Refusal } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import { properKey } from '../../profile/spelling.js';
import type { Amendment } from '../profile-store.js';
import { editProfile, keysOf, moveKey, setKeys } from './edit-profile.js';
import { isFilled, isKeys, type Keys } from './values.js';

type Step = string | number;

/** The key that a step means, however it is spelt, or the index. The end of a list is a place too. */
function stepInto(parent: Keys | unknown[], path: readonly Step[], depth: number): Step {
  const step = path[depth]!;
  const refuse = (cause: string): never => {
    throw new Refusal('invalid', `There is no place for ${printable(path.join('.').slice(0, 200))}: ${cause}.`);
  };
  if (Array.isArray(parent))
    return /^\d+$/.test(String(step)) && Number(step) <= parent.length
      ? Number(step)
      : refuse(`the list there takes a number from 0 to ${parent.length}`);
  if (step === '__proto__' || step === '<<') refuse('no key may have that name');
  const isClipName = depth === 1 && path[0] === 'clips';
  const proper = (isClipName ? undefined : properKey(String(step))) ?? step;
  return !Object.hasOwn(parent, step) && Object.hasOwn(parent, proper) ? proper : String(step);
}

/** The entry itself moves, so that its comments go with it. */
function move(keys: Keys, { path, value, to }: Amendment): void {
  const child = (parent: unknown, depth: number): unknown => {
    const step = isFilled(parent) ? stepInto(parent, path, depth) : undefined;
    return step !== undefined && Object.hasOwn(parent as Keys, step) ? (parent as Keys)[step] : undefined;
  };
  const list = [...path.keys()].slice(0, -1).reduce<unknown>(child, keys);
  if (value !== undefined || !Array.isArray(list) || child(list, path.length - 1) === undefined || to! >= list.length)
    throw new Refusal('invalid', '"to" takes no value, and moves an entry of a list to another index in that list.');
  list.splice(to!, 0, ...(list as unknown[]).splice(Number(path.at(-1)), 1));
}

function amend(parent: Keys | unknown[], { path, value }: Amendment, depth = 0): void {
  const step = stepInto(parent, path, depth);
  const put = (next: unknown): void => {
    if (!Array.isArray(parent)) setKeys(parent, { [step]: next });
    else parent.splice(step as number, 1, ...(next === undefined ? [] : [next]));
  };
  const next = path[depth + 1];
  if (next === undefined) {
    put(value);
    return;
  }
  const written = Object.hasOwn(parent, step) ? (parent as Keys)[step] : undefined;
  // A clip that is one piece of text is short for its key `clip`.
  const isShortClip =
    path[0] === 'clips' &&
    typeof written === 'string' &&
    value !== undefined &&
    (depth === 1 || step === 'over' || Array.isArray(parent));
  const old = isShortClip ? { clip: written } : written;
  const isThere = isKeys(old) || Array.isArray(old);
  if (!isThere && value === undefined) return;
  if (!isThere && old !== undefined && old !== null)
    throw new Refusal('invalid', `${printable(path.slice(0, depth + 1).join('.'))} is one value, and has no keys.`);
  const child = isThere ? (old as Keys | unknown[]) : typeof next === 'number' ? [] : {};
  const wasFilled = isFilled(child);
  amend(child, { path, value }, depth + 1);
  // A section goes with its last key.
  put(wasFilled && !isFilled(child) ? undefined : child);
}

const movesClip = ({ path, to }: Amendment): boolean => to !== undefined && path.length === 2 && path[0] === 'clips';

/** The clips are the one set of keys whose order is shown. */
function moveClip(text: string, { path, value, to }: Amendment): string {
  const clips = keysOf(text)?.clips;
  const [name, names] = [String(path[1]), isKeys(clips) ? Object.keys(clips) : []];
  if (value !== undefined || !names.includes(name) || to! >= names.length)
    throw new Refusal('invalid', '"to" takes no value, and moves a clip to another index among the clips.');
  return moveKey(text, 'clips', name, to!);
}

export function amendText(text: string, amendments: readonly Amendment[]): string {
  const ofValues = amendments.filter((amendment) => !movesClip(amendment));
  const amended = editProfile(text, (keys) =>
    ofValues.forEach((amendment) => (amendment.to === undefined ? amend : move)(keys, amendment)),
  );
  return amendments.filter(movesClip).reduce(moveClip, amended);
}
