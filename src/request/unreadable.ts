/** Stands in for a part of a request that cannot be read as a rule needs it, such as a body that is not JSON. */
export class Unreadable {
  /** The text that follows "got:" in an explanation, such as "a body that is not JSON". */
  readonly reason: string;
  /** True if a limit of the server stopped the read. Neither the rule nor its `not` then matches. */
  readonly undecided: boolean;

  constructor(reason: string, undecided = false) {
    this.reason = reason;
    this.undecided = undecided;
  }
}

export type Read<T> = T | Unreadable;
