/** Something the operator should know. `event` is a stable name for programs that read the log. */
export interface Notice {
  readonly level: 'info' | 'warning' | 'error';
  readonly event: string;
  readonly message: string;
}

export type Notify = (notice: Notice) => void;
