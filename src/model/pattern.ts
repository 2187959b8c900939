/** Where a test pattern is shown, and how. With neither `module` nor `modules`, it fills the wall. */
export interface PatternOptions {
  /** One module's address. The pattern is fitted to that module. */
  readonly module?: number | null;
  /** Several addresses. Each shows its own part of the wall's pattern. */
  readonly modules?: readonly number[];
  /** The other modules go black, where they would otherwise stay with the console. */
  readonly alone?: boolean;
  /** `#rrggbb`. It tints the pattern, so that white becomes this colour. */
  readonly colour?: string;
  /** From 0 to 255. */
  readonly level?: number;
}

export interface ChosenPattern extends PatternOptions {
  readonly name: string;
  readonly module: number | null;
}
