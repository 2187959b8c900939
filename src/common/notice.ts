/** Something the operator should know. `event` is a stable name for programs that read the log. */
export interface Notice {
  readonly level: 'info' | 'warning' | 'error';
  readonly event: string;
  readonly message: string;
  /** The target and the modules that it is about, where it is about some. */
  readonly output?: string;
  readonly modules?: readonly number[];
}

export type Notify = (notice: Notice) => void;
