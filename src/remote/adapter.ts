import { truthOfWord } from '../common/text.js';
import { InputError } from '../common/errors.js';
import { isUrlOf, variableOf, type RemoteStatus } from '../model/remote.js';
import type { Status, Warning } from '../model/status.js';

/** What the show's thread tells the adapters, every second and after a command. */
export interface WallReport extends Pick<Status, 'name' | 'master' | 'playing' | 'schedule' | 'warnings'> {
  readonly clips: readonly string[];
  /** False while the wall is not showing what it should. */
  readonly healthy: boolean;
}

/** The only commands that OSC and MQTT can reach. */
export const REMOTE_COMMANDS = ['setMaster', 'playClip', 'stopClip', 'setTemperature'] as const;
export type RemoteCommand = readonly [name: (typeof REMOTE_COMMANDS)[number], input?: object];
/** Rejects with the cause if the bridge refuses it. */
export type SendCommand = (command: RemoteCommand) => Promise<unknown>;

/** One way of reaching other computers. None may wait for them, except for a moment in `close`. */
export interface Adapter {
  /** Its part of the status. */
  readonly status?: RemoteStatus;
  readonly warning: Warning | undefined;
  update(report: WallReport, nowMs: number): void;
  close(): Promise<void> | void;
}

/** A URL or a password, which may be `env:NAME`. An error names the variable, and never its value. */
export function secretOf(written: string, schemes?: readonly string[]): string {
  const variable = variableOf(written);
  if (variable === undefined) return written;
  const value = process.env[variable] ?? '';
  if (value === '') throw new InputError(`the variable ${variable} is not set`);
  if (schemes && !isUrlOf(schemes, value))
    throw new InputError(`the variable ${variable} holds no ${schemes[0]!}:// URL`);
  return value;
}

/** A decimal number, as text or not. Scripts print small ones as `.5` or `1e-05`. */
export function numberOf(value: unknown): number | undefined {
  const isNumber =
    ['number', 'bigint'].includes(typeof value) ||
    (typeof value === 'string' && /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i.test(value));
  return isNumber && Number.isFinite(Number(value)) ? Number(value) : undefined;
}

export const isLevel = (number = NaN): boolean => Number.isInteger(number) && number >= 0 && number <= 255;

/** Any kind of true or false. */
export function truthOf(value: unknown): boolean | undefined {
  const number = numberOf(value);
  if (number !== undefined) return number !== 0;
  return typeof value === 'boolean' ? value : truthOfWord(value);
}
