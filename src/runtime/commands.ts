// The commands of a running bridge. Those on its files are in store/commands.ts.
import { z } from 'zod';
import { Refusal } from '../common/errors.js';
import { namedModules } from '../common/ranges.js';
import { describeLevel } from '../engine/master.js';
import { heardLevels } from '../engine/status/trace.js';
import type { PatternStatus, PixelTrace } from '../model/status.js';
import { chosenAddresses } from '../wall/patterns.js';
import { CLIP_COMMANDS, type ClipTarget } from './clip-commands.js';
import { body, commandsFor, NO_INPUT } from './command.js';
import type { Outputs } from './outputs.js';
import { SIGN_COMMANDS } from './sign/commands.js';
import type { Sign } from './sign/sign.js';
import type { WallSession } from './wall-session.js';

/** What commands act on. */
export interface CommandTarget extends ClipTarget {
  readonly bridge: {
    readonly session: WallSession;
    tracePixel(x: number, y: number): PixelTrace | undefined;
    channelValues(universe: number): Uint8Array | undefined;
  };
  readonly outputs: Outputs;
  readonly sign: Sign;
  /** Has a change shown at the next tick, and remembered. */
  readonly onChange: () => void;
}

/** A query or a path gives it as digits. */
function wholeNumber(what: string): z.ZodType<number> {
  const error = `${what} must be a whole number`;
  const digits = z.string().regex(/^\d{1,9}$/, { error });
  return z.union([z.int().min(0, { error }), digits.transform(Number)], { error });
}

const PATTERN_USAGE = 'The body must name a pattern, as in {"name": "white"}';
const MASTER_USAGE = 'The body must give a whole level from 0 to 255, as in {"level": 128}';
const OWNER_USAGE = 'The body must say whether this bridge is to have the wall, as in {"isOwner": true}';
/** The engine checks these, against the wall. */
const option = z.unknown().optional();

const pattern = body('a pattern', PATTERN_USAGE, {
  name: z.string({ error: PATTERN_USAGE }),
  module: z.int({ error: '"module" must be an address: a whole number' }).min(0).nullable().default(null),
  modules: option,
  alone: option,
  colour: option,
  color: option,
  level: option,
}).transform(
  ({ color, colour = color, ...rest }) => ({ ...rest, ...(colour !== undefined && { colour }) }) as PatternStatus,
);

const master = body('the master', MASTER_USAGE, {
  level: z.int({ error: MASTER_USAGE }).min(0).max(255).optional(),
  blackout: z.boolean({ error: '"blackout" must be true or false' }).optional(),
}).refine(({ level, blackout }) => level !== undefined || blackout !== undefined, { error: MASTER_USAGE });

const command = commandsFor<CommandTarget>();
/** These only read, so they also serve a program that is not a Bridge. */
const query = commandsFor<{ readonly bridge: Omit<CommandTarget['bridge'], 'session'> }>();

export const BRIDGE_COMMANDS = {
  ...SIGN_COMMANDS,
  tracePixel: query({
    description: 'Gives the `channels` and `layers` of the pixel at `?x=3&y=4`.',
    right: 'watch',
    route: { method: 'GET', path: '/api/pixel' },
    schema: z.object({ x: wholeNumber('x'), y: wholeNumber('y') }),
    run({ bridge }, { x, y }) {
      const trace = bridge.tracePixel(x, y);
      if (!trace) throw new Refusal('not-found', `No module hangs at ${x}, ${y}`);
      return trace;
    },
  }),
  channelValues: query({
    description: "Gives a universe's 512 `values`. Universe 1 is the wall's first.",
    right: 'watch',
    route: { method: 'GET', path: '/api/universes/:universe' },
    schema: z.object({ universe: wholeNumber('The universe') }),
    run({ bridge }, { universe }) {
      const values = bridge.channelValues(universe);
      if (!values) throw new Refusal('not-found', `Universe ${universe} is not patched`);
      return { universe, values: [...values] };
    },
  }),
  heardLevels: command({
    description: 'Gives the levels that consoles are sending, by their universes on the wire.',
    right: 'edit',
    schema: NO_INPUT,
    run: ({ engine }) => heardLevels(engine, performance.now()),
  }),
  setPattern: command({
    description: 'Starts the pattern with this `name`.',
    right: 'control',
    route: { method: 'PUT', path: '/api/pattern' },
    schema: pattern,
    run({ engine: { compositor, wall }, notify, onChange }, pattern) {
      compositor.testPattern.set(wall, pattern.name, pattern);
      onChange();
      const addresses = chosenAddresses(compositor.testPattern.pattern!);
      const message = `The test pattern "${pattern.name}" overrides the console on ${addresses ? namedModules(addresses) : 'the wall'}.`;
      notify({ level: 'info', event: 'pattern-set', message });
      return { pattern };
    },
  }),
  clearPattern: command({
    description: 'Ends the pattern.',
    right: 'control',
    route: { method: 'DELETE', path: '/api/pattern' },
    schema: NO_INPUT,
    run({ engine, notify, onChange }) {
      const { testPattern } = engine.compositor;
      if (testPattern.pattern) notify({ level: 'info', event: 'pattern-cleared', message: 'The test pattern is off.' });
      testPattern.pattern = null;
      onChange();
      return { pattern: null };
    },
  }),
  setMaster: command({
    description:
      'Sets the `level`, from 0 to 255, which ends a blackout, or sets `blackout`. Given both, the level returns after the blackout.',
    right: 'control',
    route: { method: 'PUT', path: '/api/master' },
    schema: master,
    run({ engine: { master }, notify, onChange }, { level, blackout }) {
      const before = describeLevel(master.level);
      master.set(level === undefined && blackout !== undefined ? master.faderLevel : level, blackout);
      onChange();
      // A fader sends many levels, and the log needs only the turning points.
      const after = describeLevel(master.level);
      if (after !== before) notify({ level: 'info', event: 'master', message: `The master is ${after}.` });
      return { level: master.level, blackout };
    },
  }),
  ...CLIP_COMMANDS,
  handOver: command({
    description: 'Takes the wall if `isOwner` is true, or gives it to a standby.',
    right: 'control',
    route: { method: 'PUT', path: '/api/owner' },
    schema: body('a hand-over', OWNER_USAGE, { isOwner: z.boolean({ error: OWNER_USAGE }) }),
    run({ outputs }, { isOwner }) {
      outputs.ownership.handOver(isOwner);
      return { isOwner };
    },
  }),
  resetCounters: command({
    description: 'Sets the counters to zero.',
    right: 'control',
    route: { method: 'DELETE', path: '/api/counters' },
    schema: NO_INPUT,
    run({ engine, outputs }) {
      engine.receiver.resetCounters();
      engine.missedTicks = 0;
      outputs.resetCounters();
      return {};
    },
  }),
};
