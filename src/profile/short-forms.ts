// Rewrites a parsed profile in the manual's own form, in place, so that every value keeps its line and its comments.
import { isMap, isScalar, isSeq, Pair, Scalar, visit, YAMLMap, YAMLSeq, type Document, type Node } from 'yaml';
import { properKey } from './spelling.js';

const BY = /^\s*(\d+)\s*[xX×*]\s*(\d+)\s*$/;
const CHANNEL = { pattern: /^(\d+)[./:](\d+)$/, keys: ['universe', 'channel'] };
const ANY_TEXT = /^(.+)$/;

/** Sets of keys that may be written as one piece of text, whose parts are the keys' values. */
export const SHORT_FORMS = new Map([
  ['grid', { pattern: BY, keys: ['columns', 'rows'] }],
  ['size', { pattern: BY, keys: ['width', 'height'] }],
  ['master', CHANNEL],
  ['control', CHANNEL],
  ['idle', { pattern: ANY_TEXT, keys: ['picture'] }],
  ['heartbeat', { pattern: ANY_TEXT, keys: ['url'] }],
  ['mqtt', { pattern: ANY_TEXT, keys: ['url'] }],
  ['alerts', { pattern: ANY_TEXT, keys: ['webhook'] }],
  ['outputs', { pattern: ANY_TEXT, keys: ['to'] }],
]);

export const LISTS = ['outputs', 'alerts'];

/** Text that YAML would take for a number, such as the name 007, the colour 000000 or the channel 7.10. */
const TEXT_KEYS = new Set([
  'name',
  'background',
  'colour',
  'master',
  'control',
  'file',
  'folder',
  'clip',
  'play',
  'topic',
  'username',
  'password',
]);
const COMMA_KEYS = new Set(['modules', 'skip', 'interfaces', 'background', 'colour', 'days', 'dates', 'on']);

const textOf = (scalar: Scalar): string => scalar.source ?? String(scalar.value);

function keepAsText(scalar: Scalar): void {
  Object.assign(scalar, { value: textOf(scalar), format: undefined });
}

function placedAt<Made extends Node>(made: Made, { range }: Node): Made {
  return Object.assign(made, { range });
}

function expanded(key: string, value: unknown): unknown {
  const form = SHORT_FORMS.get(key);
  if (!form || !isScalar(value) || typeof value.value !== 'string') return value;
  const parts = form.pattern.exec(value.value)?.slice(1);
  if (!parts) return value;
  const { comment, commentBefore, spaceBefore } = value;
  const map = Object.assign(placedAt(new YAMLMap(), value), { flow: true, comment, commentBefore, spaceBefore });
  map.items = form.keys.map((name, at) => {
    const part = parts.length > 1 ? Number(parts[at]) : parts[at];
    return new Pair(placedAt(new Scalar(name), value), placedAt(new Scalar(part), value));
  });
  return map;
}

/** Inside braces YAML ends a value at a comma, so `modules: 0-3,8` and `drive: 24,5` each come as two entries. */
function joinAtCommas(map: YAMLMap): void {
  let open: Pair | undefined;
  let lastEnd = 0;
  map.items = map.items.filter((pair) => {
    const { key, value } = pair;
    if (value === null && isScalar(key) && !properKey(textOf(key)) && isScalar(open?.key) && isScalar(open.value)) {
      const isProse = open.key.value === 'text' || open.key.value === 'clock';
      const areNumbers = typeof open.value.value === 'number' && typeof key.value === 'number';
      if (areNumbers || isProse || COMMA_KEYS.has(String(open.key.value))) {
        const gap = isProse && (key.range?.[0] ?? 0) > lastEnd + 1 ? ' ' : '';
        const text = `${textOf(open.value)},${gap}${textOf(key)}`;
        lastEnd = key.range?.[1] ?? 0;
        Object.assign(open.value, { value: text, source: text, format: undefined });
        return false;
      }
    }
    [open, lastEnd] = [pair, isScalar(value) ? (value.range?.[1] ?? 0) : 0];
    return true;
  });
}

function readAsText(key: string, value: Scalar, map: YAMLMap): void {
  // Unquoted, `#ff8000` is a comment.
  if (
    (key === 'background' || key === 'colour') &&
    value.value === null &&
    /^[\da-f]{6}\b/i.test(value.comment ?? '')
  ) {
    value.value = value.source = `#${value.comment!.slice(0, 6)}`;
    value.comment = value.comment!.slice(6).replace(/^\s*#?/, '') || undefined;
  }
  // So is the end of `Table #4`. A comment that is meant as one has a space after its sign.
  if (key === 'text' && value.type === 'PLAIN' && /^[\p{L}\p{N}][^\n]*$/u.test(value.comment ?? '')) {
    value.value = value.source = `${value.source ?? ''} #${value.comment!}`.trim();
    value.comment = undefined;
  }
  // YAML 1.1 reads 0:1:0 as a number in base 60.
  const isText =
    key === 'name' || key === 'text'
      ? value.value !== null
      : typeof value.value === 'number' && (TEXT_KEYS.has(key) || map.has('play') || value.format === 'TIME');
  if (isText) keepAsText(value);
}

/** One output or alert needs no list around it. */
function listed(key: string, value: unknown): unknown {
  const isOne = isMap(value) || (isScalar(value) && typeof value.value === 'string');
  const list = isOne ? Object.assign(placedAt(new YAMLSeq(), value), { items: [value] }) : value;
  if (isSeq(list)) list.items = list.items.map((item) => expanded(key, item));
  return list;
}

export function toManualForm(document: Document): void {
  visit(document, {
    Map(_, map) {
      // Its keys are the user's own names.
      if (map === document.get('clips', true)) {
        for (const { key } of map.items) if (isScalar(key) && typeof key.value === 'number') keepAsText(key);
        return;
      }
      for (const { key } of map.items)
        if (isScalar(key) && typeof key.value === 'string') key.value = properKey(key.value) ?? key.value;
      if (map.flow) joinAtCommas(map);
      for (const pair of map.items) {
        const key = isScalar(pair.key) && typeof pair.key.value === 'string' ? pair.key.value : '';
        if (isScalar(pair.value)) readAsText(key, pair.value, map);
        if (!LISTS.includes(key)) pair.value = expanded(key, pair.value);
        else if (map === document.contents) pair.value = listed(key, pair.value);
      }
    },
  });
}
