/** An earlier wall. */
export interface SavedVersion {
  readonly name: string;
  /** An ISO 8601 time. */
  readonly replacedAt: string;
  /** What the next save changed, in words. */
  readonly changed?: string;
}
