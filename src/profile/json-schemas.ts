import { z } from 'zod';
import { panelSchema } from './panel-schema.js';
import { wallSchema } from './wall-schema.js';

/** The files in `profiles/schemas`, by name. */
export function jsonSchemas(): Record<string, string> {
  const file = (schema: z.ZodType, title: string): string =>
    `${JSON.stringify({ title, ...z.toJSONSchema(schema, { io: 'input' }) }, undefined, 2)}\n`;
  return {
    'wall.schema.json': file(wallSchema, 'ewd-bridge wall profile'),
    'panel.schema.json': file(panelSchema, 'ewd-bridge panel profile'),
  };
}
