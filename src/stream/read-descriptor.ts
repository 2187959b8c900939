import { z } from 'zod';
import { INK_SETS, UPDATE_KINDS } from '../model/factory-panel.js';
import { CHIP_NAMES, MOST_PIN_OUTPUTS, SCHEME_NAMES } from '../model/panel.js';
import { MAX_MODULES, MAX_PIXELS } from '../model/wall.js';
import type { Descriptor } from './descriptor.js';

const whole = (most: number, least = 0): z.ZodNumber => z.number().int().min(least).max(most);
const stage = z.number().min(0).max(60_000);

const steps = z.string().max(8192);

const factory = z.looseObject({
  inks: z.enum(INK_SETS),
  levels: whole(16, 2),
  update: z.enum(UPDATE_KINDS),
  fullAfter: whole(1000, 1),
  fullMs: z.number().positive().max(120_000),
  timeoutMs: z.number().positive().max(120_000),
  makersRestMs: z.number().min(0),
  life: z.number().positive(),
  table: z
    .looseObject({
      width: whole(4096, 1),
      height: whole(4096, 1),
      busyLevel: z.literal([0, 1]),
      resetMs: z.number().min(0).max(1000),
      bitsPerPixel: z.literal([1, 4]),
      full: steps,
      quick: steps.optional(),
      sleep: steps,
    })
    .optional(),
});

const panel = z
  .looseObject({
    name: z.string(),
    scheme: z.enum(SCHEME_NAMES),
    width: whole(65_535, 1),
    height: whole(65_535, 1),
    pitch: z.number(),
    rate: z.number().positive().max(10_000),
    volts: z.looseObject({
      drive: z.number().min(0),
      limit: z.number(),
      codes: z.array(z.number()).length(63).optional(),
      red: z.number().optional(),
    }),
    codeVolts: z.array(z.number()).max(256),
    layers: z
      .array(z.looseObject({ colour: z.string(), lut: z.array(whole(255)).min(64).max(256) }))
      .min(1)
      .max(3),
    order: z.enum(['block', 'spread']),
    dither: z.boolean(),
    reset: z.looseObject({ everyMs: z.number(), offMs: z.number(), fullMs: z.number() }).optional(),
    restMs: z.number(),
    dcBudget: z.union([z.number(), z.literal(false)]),
    onlyChanged: z.boolean(),
    spatialDither: z.boolean(),
    grey: z
      .looseObject({
        method: z.enum(['white-first', 'black-first']),
        clear: whole(1000),
        table: z.array(z.array(whole(1)).max(1000)).length(16),
      })
      .optional(),
    threeColour: z
      .looseObject({
        method: z.enum(['fast', 'traditional']),
        blackMs: stage,
        whiteMs: stage,
        activationMs: stage,
        activationHz: z.number().positive().max(1000),
        referenceMs: stage,
        redMs: stage,
        traditional: z.looseObject({
          eraseMs: stage,
          eraseRedMs: stage,
          periodMs: stage,
          cycles: whole(100),
          redMs: stage,
        }),
      })
      .optional(),
    factory: factory.optional(),
    pins: z.looseObject({
      m: z.literal([0, 1]),
      lowestOutput: z.enum(['d3', 'd0']),
      chain: z.array(z.string()).max(3),
      outputs: z.array(whole(MOST_PIN_OUTPUTS, 1)).optional(),
      driver: z.enum(CHIP_NAMES).optional().catch(undefined),
      pol: z.literal([0, 1]).optional(),
      dir: z.literal([0, 1]).optional(),
    }),
    optics: z.record(z.string(), z.unknown()),
  })
  .refine(({ scheme, volts, grey, threeColour, factory }) => {
    if (scheme === 'epd-factory') return factory !== undefined;
    if (factory || volts.drive === 0) return false;
    if (scheme === 'pam-pwm') return volts.codes !== undefined;
    if (scheme === 'epd-grey') return grey !== undefined;
    return scheme === 'pwm' || (threeColour !== undefined && volts.red !== undefined);
  });

const descriptor = z
  .looseObject({
    name: z.string(),
    fps: z.number().positive(),
    width: whole(MAX_PIXELS, 1),
    height: whole(MAX_PIXELS, 1),
    panel,
    panels: z.array(panel).max(MAX_MODULES),
    modules: z
      .array(
        z.looseObject({
          address: whole(65_535),
          x: whole(MAX_PIXELS),
          y: whole(MAX_PIXELS),
          rotate: z.literal([0, 90, 180, 270]),
          flip: z.boolean(),
          panel: whole(MAX_MODULES).optional(),
        }),
      )
      .max(MAX_MODULES),
  })
  .refine(
    (wall) =>
      wall.width * wall.height <= MAX_PIXELS &&
      wall.panel.width * wall.panel.height * wall.modules.length <= MAX_PIXELS &&
      wall.panels.every(({ width, height }) => width === wall.panel.width && height === wall.panel.height) &&
      wall.modules.every((module) => (module.panel ?? -1) < wall.panels.length),
  );

/** A descriptor record's payload; undefined if it is not one that this version can use. */
export function readDescriptor(payload: Uint8Array): Descriptor | undefined {
  try {
    return descriptor.safeParse(JSON.parse(new TextDecoder().decode(payload))).data;
  } catch {
    return undefined;
  }
}
