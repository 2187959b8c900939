import type { z } from 'zod';
import { nearest } from '../common/text.js';
import type { KeyPath, Report } from './source.js';

/** No value under these keys is repeated in a message, which may be logged. */
const MAY_BE_SECRET = ['alerts', 'heartbeat', 'mqtt'];

export function keyName(path: KeyPath): string {
  const name = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
  return name.slice(1) || 'a profile';
}

/** Reports a panel's key that neither it nor what it extends has set. */
export function required<Value>(value: Value | undefined, path: KeyPath, report: Report): Value | undefined {
  if (value === undefined)
    report(path, `${keyName(path)} is missing. Add it, or name a panel that has it with "extends".`);
  return value;
}

function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce((value, step) => (value as Record<PropertyKey, unknown> | null | undefined)?.[step], data);
}

function remove(data: unknown, path: KeyPath): void {
  const parent = valueAt(data, path.slice(0, -1));
  if (typeof parent === 'object' && parent !== null) Reflect.deleteProperty(parent, path.at(-1)!);
}

/** The first choice of a union is the one that a user most likely meant, so its issues stand for the union's. */
function flatten(issues: readonly z.core.$ZodIssue[], above: KeyPath = []): z.core.$ZodIssue[] {
  return issues.flatMap((issue) => {
    const path = [...above, ...issue.path];
    return issue.code === 'invalid_union' && issue.errors[0] ? flatten(issue.errors[0], path) : [{ ...issue, path }];
  });
}

function reportIssue(issue: z.core.$ZodIssue, data: unknown, report: Report): void {
  if (issue.code === 'unrecognized_keys') {
    const known = issue.message.split(',').filter((each) => each !== '$schema');
    for (const key of issue.keys) {
      const near = nearest(key, known);
      const isBare = valueAt(data, [...issue.path, key]) === null;
      const hint = isBare ? ' Inside braces, a value with a comma in it needs quotes.' : '';
      const cure = near === undefined ? `The keys here are ${known.join(', ')}.${hint}` : `Did you mean "${near}"?`;
      report([...issue.path, key], `unknown key "${key.slice(0, 80)}". ${cure}`, 'key');
    }
    return;
  }
  const value = valueAt(data, issue.path);
  const name = keyName(issue.path);
  const isPlain = ['number', 'boolean'].includes(typeof value) || (typeof value === 'string' && value.length <= 40);
  const isShort = isPlain && !MAY_BE_SECRET.includes(String(issue.path[0]));
  if (value === undefined) report(issue.path, `${name} is missing: it ${issue.message}`);
  else report(issue.path, `${name} ${isShort ? `is ${JSON.stringify(value)}, but ` : ''}${issue.message}`);
}

/**
 * Checks `data` against `schema` and reports every mistake. So that checks of meaning can add theirs in the same
 * run, it still returns a result when only unknown keys, or values outside the `essential` keys, were wrong.
 */
export function checkShape<Shape>(
  schema: z.ZodType<Shape> & { readonly shape: object },
  data: unknown,
  report: Report,
  essential: readonly string[],
): Shape | undefined {
  // A key with nothing under it, as when every line below is commented out, counts as absent.
  if (typeof data === 'object' && data !== null) {
    for (const [key, value] of Object.entries(data))
      if (value === null && Object.hasOwn(schema.shape, key)) remove(data, [key]);
  }
  const first = schema.safeParse(data);
  if (first.success) return first.data;
  const issues = flatten(first.error.issues);
  for (const issue of issues) reportIssue(issue, data, report);
  for (const issue of issues) {
    const [top] = issue.path;
    if (issue.code === 'unrecognized_keys') for (const key of issue.keys) remove(data, [...issue.path, key]);
    else if (top !== undefined && !essential.includes(String(top)))
      remove(data, top === 'input' ? issue.path.slice(0, 2) : [top]);
  }
  return schema.safeParse(data).data;
}
