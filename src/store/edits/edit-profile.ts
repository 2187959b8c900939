import { isDeepStrictEqual } from 'node:util';
import { isMap, visit, type Document, type YAMLMap } from 'yaml';
import { InputError, Refusal } from '../../common/errors.js';
import { MAX_MODULES } from '../../model/wall.js';
import { parseProfileYaml } from '../../profile/parse-yaml.js';
import { Rewriter, type Origins } from './rewriter.js';
import { isKeys, ValueWriter, type Keys } from './values.js';

/** Changing a value that has an anchor changes its aliases too, and another pass puts those back. */
const MAX_PASSES = 3;

interface Parsed {
  readonly text: string;
  readonly document: Document;
  readonly keys: Keys;
}

function parsed(text: string): Parsed | undefined {
  const [document, second] = parseProfileYaml(text);
  if (!document || second || document.errors.length > 0 || !isMap(document.contents)) return undefined;
  try {
    return { text, document, keys: document.toJS({ maxAliasCount: 4 * MAX_MODULES }) as Keys };
  } catch {
    // An alias has no anchor, or there are too many.
    return undefined;
  }
}

/** A profile's keys in the manual's form; undefined if the text is not a valid set of keys. */
export const keysOf = (text: string): Keys | undefined => parsed(text)?.keys;

/** No two parts of the copy are one object, as an anchor and its alias were. */
function copyOf(value: unknown, origins: Origins): unknown {
  if (isKeys(value))
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, copyOf(each, origins)]));
  if (!Array.isArray(value)) return value;
  return value.map((each, index) => {
    const entry = copyOf(each, origins);
    if (isKeys(entry)) origins.set(entry, index);
    return entry;
  });
}

function withoutAliases({ text, document }: Parsed): Parsed | undefined {
  const values = new ValueWriter(text);
  let [result, done] = ['', 0];
  visit(document, {
    Alias(_, alias) {
      result += text.slice(done, alias.range![0]) + values.inline(alias.toJS(document));
      done = alias.range![1];
    },
  });
  return parsed(result + text.slice(done));
}

/** Each result is read back, so a text that says anything but `wanted` is never given. */
function rewritten(from: Parsed | undefined, wanted: Keys, origins: Origins): string | undefined {
  let [now, target] = [from, wanted];
  for (let pass = 0; now && pass < MAX_PASSES; pass++) {
    const rewriter = new Rewriter(now.text, pass === 0 ? origins : new WeakMap());
    now = parsed(rewriter.rewrite(now.document.contents as YAMLMap, now.keys, target));
    // A new value may be in a short form, which is read back in the long one.
    if (pass === 0 && !isDeepStrictEqual(now?.keys, target)) target = keysOf(JSON.stringify(wanted)) ?? wanted;
    if (now && isDeepStrictEqual(now.keys, target)) return now.text;
  }
  return undefined;
}

function parsedToEdit(text: string): Parsed {
  const result = parsed(text);
  if (result) return result;
  throw new InputError('The profile is not valid YAML or JSON now, so it cannot be changed. Fix it first.');
}

function refuseEdit(): never {
  const message = 'The profile is written in a way that this change cannot be put into. Make it in an editor.';
  throw new Refusal('invalid', message);
}

/**
 * A profile's text, after `change` has had its keys in the manual's form. Only what changed is written anew, and no
 * comment is lost. An entry that is moved within its list takes its comments along.
 */
export function editProfile(text: string, change: (keys: Keys) => void): string {
  const before = parsedToEdit(text);
  const origins: Origins = new WeakMap();
  const wanted = copyOf(before.keys, origins) as Keys;
  change(wanted);
  if (isDeepStrictEqual(before.keys, wanted)) return text;
  return rewritten(before, wanted, origins) ?? rewritten(withoutAliases(before), wanted, origins) ?? refuseEdit();
}

/** A profile's text, with one key of a section at another index among the others. Its comments go with it. */
export function moveKey(text: string, section: string, key: string, to: number): string {
  const before = parsedToEdit(text);
  const moved = (from: Parsed | undefined): string | undefined => {
    const node = from?.document.get(section, true);
    if (!from || !isMap(node)) return undefined;
    const result = new Rewriter(from.text, new WeakMap()).withKeyMoved(node, key, to);
    // An alias may now stand before its anchor.
    return result !== undefined && isDeepStrictEqual(keysOf(result), before.keys) ? result : undefined;
  };
  return moved(before) ?? moved(withoutAliases(before)) ?? refuseEdit();
}

/** Sets each key, and removes those whose value is undefined. */
export function setKeys(keys: Keys, values: Readonly<Keys>): Keys {
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined) Reflect.deleteProperty(keys, key);
    else keys[key] = value;
  }
  return keys;
}
