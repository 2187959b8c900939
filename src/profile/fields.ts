import { z } from 'zod';
import { DURATION_PATTERN, formatDuration, parseDuration } from '../common/duration.js';
import { COLOUR_FORMS, parseColour } from '../common/picture-fit.js';
import { nearest, truthOfWord } from '../common/text.js';

/** Words are read in any letter case. */
const lowered = (value: unknown): unknown => (typeof value === 'string' ? value.trim().toLowerCase() : value);

const SPELLINGS = new Map([
  ['gray', 'grey'],
  ['epd-gray', 'epd-grey'],
  ['epd-three-color', 'epd-three-colour'],
]);

export function choice<const Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice> {
  const error = ({ input }: { input?: unknown }): string => {
    const near = typeof input === 'string' ? nearest(input, choices) : undefined;
    return `must be one of ${choices.join(', ')}${near === undefined ? '' : ` (did you mean ${near}?)`}`;
  };
  return z.preprocess((value) => SPELLINGS.get(lowered(value) as string) ?? lowered(value), z.enum(choices, { error }));
}

export const flag: z.ZodType<boolean> = z.preprocess(
  (value) => truthOfWord(value) ?? value,
  z.boolean({ error: 'must be true or false' }),
);

/** Numbers may be quoted, as some tools write them. */
const unquoted = (value: unknown): unknown =>
  typeof value === 'string' && /^\s*-?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value;

/** Another way to write a value: text or a number that matches `pattern`, and what it stands for. */
export interface OtherForm {
  readonly pattern: RegExp;
  readonly read: (...parts: string[]) => unknown;
  /** The values other than text that match, for the JSON Schema. */
  readonly literals?: readonly (number | boolean)[];
}

/** `schema`, which may also be written in another form. The JSON Schema is told of it. */
export function alsoAs<Value>(schema: z.ZodType<Value>, { pattern, read, literals }: OtherForm): z.ZodType<Value> {
  const convert = (value: unknown): unknown => {
    const isText = typeof value === 'string' && value.length <= 4096;
    const match = isText || literals?.includes(value as number) ? pattern.exec(String(value)) : null;
    return match ? read(...match.slice(1)) : value;
  };
  const forms = [{ type: 'string', pattern: pattern.source }, ...(literals ? [{ enum: literals }] : [])];
  return z.preprocess(convert, schema).meta({ alsoAs: forms });
}

export function whole(least: number, most: number, alternative = ''): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}${alternative}`;
  return z.preprocess(unquoted, z.int({ error }).min(least, { error }).max(most, { error }));
}

/** `unit` is a pattern for what may follow the number, such as `[vV]`. */
export function amount(least: number, most: number, unit?: string): z.ZodType<number> {
  if (unit)
    return alsoAs(amount(least, most), { pattern: new RegExp(`^(-?\\d+(?:\\.\\d+)?) ?(?:${unit})$`), read: Number });
  const error = `must be a number from ${least} to ${most}`;
  return z.preprocess(unquoted, z.number({ error }).min(least, { error }).max(most, { error }));
}

export const HERTZ = '[hH][zZ]|fps';
export const VOLTS = '[vV]';
export const CELSIUS = '°? ?[cC]';

const BARE_ZERO: OtherForm = { pattern: /^0$/, read: () => '0s', literals: [0] };

/** Text such as `2ms` or `1.5s`, read as milliseconds. */
export function duration(leastMs: number, mostMs: number, alternative = ''): z.ZodType<number> {
  const error = `must be a duration from ${formatDuration(leastMs)} to ${formatDuration(mostMs)}, with its unit${alternative}`;
  const text = z.string({ error }).regex(DURATION_PATTERN, { error });
  const milliseconds = z.number({ error }).min(leastMs, { error }).max(mostMs, { error });
  const parsed = z
    .preprocess(lowered, text)
    .transform((value) => parseDuration(value)!)
    .pipe(milliseconds);
  return alsoAs(parsed, BARE_ZERO);
}

/** `schema`, or false to turn the thing off. */
export function orOff<Value>(schema: z.ZodType<Value>): z.ZodType<Value | false> {
  return z.preprocess((value) => (truthOfWord(value) === false ? false : value), z.union([schema, z.literal(false)]));
}

export function text(most: number, least = 1): z.ZodType<string> {
  const error = `must be text of ${least} to ${most} characters`;
  return z.preprocess(
    (value) => (typeof value === 'number' ? String(value) : value),
    z.string({ error }).min(least, { error }).max(most, { error }),
  );
}

/** Read as six hex digits, however it was written. */
export const colourText: z.ZodType<string> = text(32)
  .refine((value) => parseColour(value) !== undefined, { error: `must be ${COLOUR_FORMS}` })
  .transform((value) => Buffer.from(parseColour(value)!).toString('hex'));

/** Text for one line, however it was folded in the file. */
export const nameText: z.ZodType<string> = text(200).transform(
  (value) => value.replace(/\s+/g, (gap) => (/[\n\r]/.test(gap) ? ' ' : gap)).trim() || ' ',
);

/** A map whose unknown keys are errors. The message carries the known ones, so that the nearest can be suggested. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? keys.join()
        : `must be a set of keys (${keys.filter((key) => key !== '$schema').join(', ')})`,
  });
}

export function list<Item>(item: z.ZodType<Item>): z.ZodArray<z.ZodType<Item>> {
  return z.array(item, { error: 'must be a list' });
}

export const header = {
  $schema: z.string().optional().describe('The JSON Schema that an editor should use.'),
  version: z
    .preprocess(unquoted, z.literal(1, { error: 'must be 1, the only format that this ewd-bridge reads' }))
    .optional()
    .describe('The format of the file, which is 1.'),
};
