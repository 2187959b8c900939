import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { MAX_MODULES, MAX_PIXELS } from '../../model/wall.js';
import { STEPS, type Focus } from './messages.js';
import { cellKey, moduleKey, type Plan } from './plan.js';

const MAX_PLACES = 4 * MAX_MODULES;

const count = (most: number): z.ZodNumber => z.int().min(0).max(most);
const wire = count(65_535);
const wires = z.array(wire).max(MAX_MODULES);
const target = z.string().max(4096);
const lines = z.array(count(MAX_PIXELS)).max(MAX_MODULES);
const firstUniverse = z.union([count(63_999), z.literal(false)]).optional();
const moduleId = z.object({ board: z.int().nullable(), wire });
const hasNoTwins = (keys: readonly unknown[]): boolean => new Set(keys).size === keys.length;

const board = z.object({
  id: z.int(),
  to: target,
  count: count(MAX_MODULES).optional(),
  first: wire,
  dark: wires,
  again: wires,
  replaced: wires,
});

const placed = moduleId.extend({
  column: count(MAX_MODULES),
  row: count(MAX_MODULES),
  rotate: z.literal([0, 90, 180, 270]),
  flip: z.boolean(),
});

const plan: z.ZodType<Plan> = z
  .object({
    name: z.string().max(4096),
    columns: count(MAX_MODULES).min(1),
    rows: count(MAX_MODULES).min(1),
    gap: count(MAX_PIXELS),
    lines: z.object({ x: lines, y: lines }).optional(),
    boards: z.array(board).max(MAX_MODULES),
    placed: z.array(placed).max(MAX_MODULES),
    desk: z.object({
      layout: z.enum(['modules', 'raster']).optional(),
      artnet: firstUniverse,
      sacn: firstUniverse,
      channel: count(512).optional(),
      channelsPerUniverse: count(512).optional(),
      snake: z.boolean().optional(),
    }),
  })
  .refine((each) => each.placed.every(({ column, row }) => column < each.columns && row < each.rows), {
    error: 'a module is outside the wall',
  })
  .refine((each) => each.placed.every(({ board }) => board === null || each.boards.some(({ id }) => id === board)), {
    error: 'a module is on no board of the plan',
  })
  .refine((each) => hasNoTwins(each.placed.map(cellKey)) && hasNoTwins(each.placed.map(moduleKey)), {
    error: 'a module or a place is used twice',
  })
  .refine(({ boards }) => hasNoTwins(boards.map(({ id }) => id)) && hasNoTwins(boards.map(({ to }) => to)), {
    error: 'a board is listed twice',
  })
  .refine(({ columns, rows }) => columns * rows <= MAX_PLACES, { error: `it has over ${MAX_PLACES} places` });

const focus: z.ZodType<Focus> = z.object({
  step: z.enum(STEPS),
  flash: z.int().optional(),
  module: moduleId.optional(),
});

function reader<Value>(schema: z.ZodType<Value>): (body: unknown) => Value {
  return (body) => {
    const { data, error } = schema.safeParse(body);
    if (!error) return data;
    const { path, message } = error.issues[0]!;
    throw new InputError(`The guide cannot use ${path.join('.') || 'that'}: ${message}`);
  };
}

export const readRevision = reader(z.object({ revision: z.string() }));
export const readPlanChange = reader(z.object({ revision: z.string(), plan }));
export const readFormat = reader(z.object({ format: z.string() }));
export const readFocus = reader(focus);
