import { z } from 'zod';
import { InputError } from '../common/errors.js';

/** `watch` reads, `control` changes what the wall shows, and `edit` changes its files. */
export type Right = 'watch' | 'control' | 'edit';

/**
 * How HTTP reaches a command. A PUT or POST's JSON body is the input. Otherwise the input holds the query, the path's
 * `:name` parts and an upload's `content`. A command with the right `edit` is also given the request's `ifMatch`.
 */
export interface CommandRoute {
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  readonly path: string;
  /** For a JSON body that may be longer than a few settings. */
  readonly maxJsonBytes?: number;
  /** `toFile` streams it to disk, and gives the command its `file` in place of `content`. */
  readonly upload?: { readonly maxBytes: number; readonly needsIfMatch?: boolean; readonly toFile?: boolean };
  /** `text` sends the result's `text`, `png` the bytes that it is, and `zip` streams the `ZipPlan` that it is. By default the whole result is sent as JSON. */
  readonly reply?: 'text' | 'zip' | 'png';
}

/** All that an adapter must know of a command. It is plain data, so it can cross to another thread. */
export interface CommandInfo {
  readonly description: string;
  readonly right: Right;
  readonly route?: CommandRoute;
}

export interface Command<Target, Input, Result> extends CommandInfo {
  readonly schema: z.ZodType<Input>;
  /** Runs on the show's thread, so it must be quick, or hand its work to another. */
  run(target: Target, input: Input): Result;
}

/** Commands that have their target, by name. `call` checks an input that may come from anywhere, and runs with it. */
export type BoundCommands = Readonly<Record<string, CommandInfo & { call(input: unknown): unknown }>>;

/** A table's commands as typed functions, for a caller on another thread. */
export type CommandClient<Table> = {
  readonly [Name in keyof Table]: Table[Name] extends Command<never, infer Input, infer Result>
    ? (input: Input) => Promise<Awaited<Result>>
    : never;
};

export const NO_INPUT: z.ZodType<void> = z.unknown().transform(() => undefined);

/** Unknown keys are refused, because a misspelt "module" would put a pattern on the whole wall. */
export function body<Shape extends z.ZodRawShape>(
  what: string,
  usage: string,
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `Unknown key "${issue.keys[0]!}": ${what} has ${Object.keys(shape).join(', ')}`
        : usage,
  });
}

/** Gives the function that types the entries of a table. */
export function commandsFor<Target>(): <Input, Result>(entry: Command<Target, Input, Result>) => typeof entry {
  return (entry) => entry;
}

export function bindCommands<Target>(
  table: Readonly<Record<string, Command<Target, unknown, unknown>>>,
  target: () => Target,
): BoundCommands {
  return Object.fromEntries(
    Object.entries(table).map(([name, command]) => {
      const { description, right, route, schema } = command;
      const call = (input: unknown): unknown => {
        const { data, error } = schema.safeParse(input);
        if (error) throw new InputError(error.issues[0]!.message);
        return command.run(target(), data);
      };
      return [name, { description, right, route, call }];
    }),
  );
}
