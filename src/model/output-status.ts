import type { PanelStatus } from './panel-status.js';

/** What is wrong with a board, by its own account. */
export type BoardFault = 'quiet' | 'restarted' | 'damage' | 'unusable' | 'wrong-address';

/** What a board last said about itself. Its firmware's name comes from the board: treat it as text. */
export interface BoardReport {
  /** The board addresses that it takes records for. */
  readonly addresses: readonly number[];
  /** It has no addresses of its own, so `addresses` only repeats the descriptor's. */
  readonly takesAnyAddress: boolean;
  /** The numbers that the output sends and the board does not take. */
  readonly missingAddresses: readonly number[];
  readonly firmware: string;
  readonly uptimeSeconds: number;
  /** Its last start was made by its watchdog or a fault. */
  readonly startedAfterFault: boolean;
  /** Since it started. */
  readonly goodRecords: number;
  readonly damagedRecords: number;
  readonly unusableRecords: number;
  /** How often the bridge has seen it start again. */
  readonly restarts: number;
  /** The time since its last answer. */
  readonly silentMs: number;
  /** Each of these has a warning in the status. */
  readonly faults: readonly BoardFault[];
}

/** The boards that share one serial line. */
export interface SharedLine {
  /** Those that have answered, each with its modules' addresses in the wall. */
  readonly boards: readonly (BoardReport & { readonly modules: readonly number[] })[];
  /** No board has answered for these. Theirs may be off, or be one that never answers, so it is no fault. */
  readonly unheardModules: readonly number[];
}

export interface OutputStatus {
  readonly target: string;
  readonly state: 'connecting' | 'up' | 'standby' | 'stalled' | 'down';
  /** Why it is down or stalled, with the cure, or whom it stands by for. */
  readonly reason: string | null;
  /** The bridge that its board obeys, where the board says so. The name comes from the board: treat it as text. */
  readonly owner?: { readonly name: string; readonly isThisBridge: boolean; readonly standbys: number };
  readonly modules: number;
  /** Its modules' addresses in the wall, rising. */
  readonly addresses: readonly number[];
  readonly records: number;
  readonly bytes: number;
  /** Pictures that were replaced before it could take them. */
  readonly skipped: number;
  readonly connections: number;
  /** Null until a board has answered. Many never do, and that is no fault. */
  readonly board: BoardReport | null;
  /** Only for a panel on this computer, once its devices have opened. */
  readonly panel?: PanelStatus;
  /** Takes the place of `board` once a board that has only some of the output's modules has answered. */
  readonly sharedLine?: SharedLine;
}

/** The addresses that no output carries. A wall with no output at all is only being looked at, and lacks nothing. */
export function modulesWithNoOutput(
  modules: readonly { readonly address: number }[],
  outputs: readonly Partial<Pick<OutputStatus, 'addresses'>>[],
): number[] {
  // A program's own host may not say what an output carries.
  if (outputs.length === 0 || outputs.some(({ addresses }) => !addresses)) return [];
  const carried = new Set(outputs.flatMap(({ addresses }) => addresses));
  return modules.map(({ address }) => address).filter((address) => !carried.has(address));
}
