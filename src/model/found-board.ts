/** A board that has answered by mDNS. */
export interface FoundBoard {
  /** As it announces itself. */
  readonly name: string;
  /** Its target, such as `tcp://10.0.0.21:7000`. */
  readonly to: string;
}
