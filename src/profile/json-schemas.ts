import { z } from 'zod';
import { panelSchema } from './panel-schema.js';
import { LISTS, SHORT_FORMS } from './short-forms.js';
import { keyPattern } from './spelling.js';
import { wallSchema } from './wall-schema.js';

interface Schema {
  [keyword: string]: unknown;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  anyOf?: Schema[];
  $defs?: Record<string, Schema>;
  /** From `alsoAs`, in fields.ts. */
  alsoAs?: Schema[];
}

function shortForms(key: string, pointer: string): Schema[] {
  const pattern = SHORT_FORMS.get(key)?.pattern.source;
  if (pattern === undefined || pointer.includes('/pins/')) return [];
  if (LISTS.includes(key)) return [{ $ref: `${pointer}/anyOf/0/items` }];
  return [
    { type: 'string', pattern },
    ...(['master', 'control'].includes(key) ? [{ type: 'number', exclusiveMinimum: 1 }] : []),
  ];
}

/** A key may be missing only if another spelling of it is there. */
const needs = (key: string): Schema => ({
  if: { propertyNames: { not: { pattern: keyPattern(key) } } },
  then: { required: [key] },
});

/** Adds the other forms and spellings that the reader takes to the schema of `key`, which stands at `pointer`. */
function widened({ alsoAs = [], description, default: fallback, ...own }: Schema, pointer: string, key = ''): Schema {
  const others = [...alsoAs, ...shortForms(key, pointer)];
  const here = others.length > 0 ? `${pointer}/anyOf/0` : pointer;
  const { properties, required, items, anyOf } = own;
  if (anyOf) own.anyOf = anyOf.map((each, at) => widened(each, `${here}/anyOf/${at}`));
  for (const [name, each] of Object.entries(own.$defs ?? {})) own.$defs![name] = widened(each, `#/$defs/${name}`);
  if (typeof own.additionalProperties === 'object')
    own.additionalProperties = widened(own.additionalProperties as Schema, `${here}/additionalProperties`);
  if (items) {
    const mayBeText = LISTS.includes(key) && others.length > 0;
    own.items = widened(mayBeText ? { ...items, alsoAs: [{ type: 'string', minLength: 1 }] } : items, `${here}/items`);
  }
  if (properties) {
    const names = Object.keys(properties);
    const placeOf = (name: string): string => `${here}/properties/${name}`;
    own.properties = Object.fromEntries(names.map((name) => [name, widened(properties[name]!, placeOf(name), name)]));
    own.patternProperties = Object.fromEntries(
      names.filter((name) => name !== '$schema').map((name) => [keyPattern(name), { $ref: placeOf(name) }]),
    );
    Object.assign(own, { required: undefined, allOf: required?.map(needs) });
  }
  return { description, default: fallback, ...(others.length > 0 ? { anyOf: [own, ...others] } : own) };
}

/** The files in `profiles/schemas`, by name. */
export function jsonSchemas(): Record<string, string> {
  const file = (schema: z.ZodType, title: string): string =>
    `${JSON.stringify({ title, ...widened(z.toJSONSchema(schema, { io: 'input' }) as Schema, '#') }, undefined, 2)}\n`;
  return {
    'wall.schema.json': file(wallSchema, 'ewd-bridge wall profile'),
    'panel.schema.json': file(panelSchema, 'ewd-bridge panel profile'),
  };
}
