// The rows of the manual's tables of keys, from the descriptions in the profiles' schemas.
import { z } from 'zod';
import { panelSchema } from '../../dist/profile/panel-schema.js';
import { wallSchema } from '../../dist/profile/wall-schema.js';

/** The sets of keys that are listed apart, and where. */
export const LISTED_AT = {
  'wall.modules': 'keys.md#modules',
  'wall.outputs': 'keys.md#outputs',
  'wall.patch': 'keys.md#the-patch',
  'wall.input': 'keys.md#input',
  'wall.clips': 'clips.md#keys',
  'wall.schedule': 'sign.md#the-schedule',
  'panel.waveform': 'keys.md#waveform',
  'panel.pins': 'firmware.md#wiring',
  'panel.optics': 'optics.md#keys',
  'panel.controller': '../profiles/schemas/panel.schema.json',
};

const SCHEMAS = {
  wall: z.toJSONSchema(wallSchema, { io: 'input' }),
  panel: z.toJSONSchema(panelSchema, { io: 'input' }),
};

/** The keys of a set, or of the sets in a list. */
function keysIn(schema) {
  if (schema.$ref) return keysIn(SCHEMAS.wall.$defs[schema.$ref.split('/').at(-1)]);
  if (schema.properties) return Object.entries(schema.properties).filter(([key]) => key !== '$schema');
  return [schema.items, schema.additionalProperties, ...(schema.anyOf ?? [])].filter(Boolean).flatMap(keysIn);
}

/** The JSON Schemas leave out most defaults, so they are read from the shortest wall. */
const DEFAULTS = { wall: { ...wallSchema.parse({ panel: 'any' }), panel: undefined } };

function meaningOf(description, path) {
  const usual = path.split('.').reduce((set, key) => set?.[key], DEFAULTS);
  const isWorthSaying = ['string', 'number'].includes(typeof usual);
  return isWorthSaying ? `${description} Default \`${usual}\`.` : description;
}

/** A set's keys get rows of their own, unless its description names them all or they are listed apart. */
function rowsOf(schema, path, prefix = '') {
  return keysIn(schema).flatMap(([key, own]) => {
    const [name, link] = [prefix + key, LISTED_AT[`${path}.${key}`]];
    if (link) return [[`[\`${name}\`](${link})`, own.description]];
    const isNamed = ([inner]) => own.description?.includes(`\`${inner}\``);
    // The clips within a clip have the keys that are being listed.
    const below = path === 'wall.clips' || keysIn(own).every(isNamed) ? [] : rowsOf(own, `${path}.${key}`, `${name}.`);
    if (own.description) return [[`\`${name}\``, meaningOf(own.description, `${path}.${key}`)], ...below];
    if (below.length === 0) throw new Error(`${path}.${key} has no description in its schema`);
    return below;
  });
}

/** `path` is such as `wall` or `panel.pins`. */
export function keyRows(path) {
  const [kind, key] = path.split('.');
  return rowsOf(key ? SCHEMAS[kind].properties[key] : SCHEMAS[kind], path);
}
