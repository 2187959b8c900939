import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE, MAX_MODULES, MAX_PIXELS } from '../../model/wall.js';
import { PHOTO_USES, STEPS, type Focus } from './messages.js';
import { cellKey, moduleKey, type Plan } from './plan.js';

const MAX_PLACES = 4 * MAX_MODULES;

/** A number that the user may type, with the sentence that refuses it. */
function typed(what: string, least: number, most: number): z.ZodNumber {
  const error = `${what} must be a whole number from ${least} to ${most.toLocaleString('en')}.`;
  return z.int({ error }).min(least, { error }).max(most, { error });
}

const count = (most: number): z.ZodNumber => z.int().min(0).max(most);
const wire = typed("A module's number", 0, 65_535);
const text = (what: string): z.ZodString =>
  z.string().max(4096, { error: `${what} may have at most 4,096 characters.` });
const wires = z.array(wire).max(MAX_MODULES);
const lines = z.array(count(MAX_PIXELS)).max(MAX_MODULES);
const orOff = (schema: z.ZodNumber): z.ZodType<number | false | undefined> =>
  z.union([schema, z.literal(false)]).optional();
const moduleId = z.object({ board: z.int().nullable(), wire });
const hasNoTwins = (keys: readonly unknown[]): boolean => new Set(keys).size === keys.length;

const board = z.object({
  id: z.int(),
  to: text("A board's address"),
  count: typed("A board's number of modules", 0, MAX_MODULES).optional(),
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

export const planSchema: z.ZodType<Plan> = z
  .object({
    name: text("The wall's name"),
    columns: typed('Modules across', 1, MAX_MODULES),
    rows: typed('Modules down', 1, MAX_MODULES),
    gap: typed('Pixels between modules', 0, MAX_PIXELS),
    lines: z.object({ x: lines, y: lines }).optional(),
    boards: z.array(board).max(MAX_MODULES),
    placed: z.array(placed).max(MAX_MODULES),
    desk: z.object({
      layout: z.enum(['modules', 'raster']).optional(),
      artnet: orOff(typed('The first Art-Net universe', 0, LAST_ARTNET_UNIVERSE)),
      sacn: orOff(typed('The first sACN universe', 1, LAST_SACN_UNIVERSE)),
      channel: typed('The first channel', 1, 512).optional(),
      channelsPerUniverse: typed('Channels in each universe', 1, 512).optional(),
      modulesPerUniverse: typed('Modules in each universe', 1, 512).optional(),
      laterChannel: typed('The first channel in later universes', 1, 512).optional(),
      snake: z.boolean().optional(),
    }),
  })
  .refine((each) => each.placed.every(({ column, row }) => column < each.columns && row < each.rows), {
    error: 'A module is outside the wall.',
  })
  .refine((each) => each.placed.every(({ board }) => board === null || each.boards.some(({ id }) => id === board)), {
    error: 'A module is on no board of the plan.',
  })
  .refine((each) => hasNoTwins(each.placed.map(cellKey)) && hasNoTwins(each.placed.map(moduleKey)), {
    error: 'A module or a place is used twice.',
  })
  .refine(({ boards }) => hasNoTwins(boards.map(({ id }) => id)) && hasNoTwins(boards.map(({ to }) => to)), {
    error: 'That board would be listed twice.',
  })
  .refine(({ columns, rows }) => columns * rows <= MAX_PLACES, {
    error: `A wall may have at most ${MAX_PLACES.toLocaleString('en')} places, across times down.`,
  });

const focus: z.ZodType<Focus> = z.object({
  step: z.enum(STEPS),
  flash: z.int().optional(),
  module: moduleId.optional(),
  photo: z.enum(PHOTO_USES).optional(),
});

function reader<Value>(schema: z.ZodType<Value>): (body: unknown) => Value {
  return (body) => {
    const { data, error } = schema.safeParse(body);
    if (!error) return data;
    const { path, message } = error.issues[0]!;
    // What a user can get wrong has a sentence of its own. Anything else is a fault of the program that sent it.
    if (message.endsWith('.')) throw new InputError(message);
    throw new InputError(`The guide cannot use ${path.join('.') || 'that'}: ${message}`);
  };
}

export const readRevision = reader(z.object({ revision: z.string() }));
export const readPlanChange = reader(z.object({ revision: z.string(), plan: planSchema }));
export const readFormat = reader(z.object({ format: z.string() }));
export const readFocus = reader(focus);
