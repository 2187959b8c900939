/** An earlier text of the profile. */
export interface SavedVersion {
  readonly name: string;
  /** An ISO 8601 time. */
  readonly replacedAt: string;
}
