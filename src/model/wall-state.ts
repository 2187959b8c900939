/** The wall at one tick. */
export interface WallState {
  readonly tick: number;
  readonly nowMs: number;
  readonly levels: Uint8Array;
  readonly revisions: Uint32Array;
  /** Positions in the wall of the modules whose turn it is for a reset. */
  readonly resets: readonly number[];
  /** E-paper must start no update. */
  readonly updatesWait?: boolean;
}
