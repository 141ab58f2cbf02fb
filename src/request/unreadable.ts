/** Why part of a request has no value of the kind that a rule asks for. */
export class Unreadable {
  /** Completes "got:", as in "a body that is not JSON". */
  readonly reason: string;
  /** A limit of ours got in the way, so nothing is known: neither the rule nor its `not` holds. */
  readonly undecided: boolean;

  constructor(reason: string, undecided = false) {
    this.reason = reason;
    this.undecided = undecided;
  }
}

export type Read<T> = T | Unreadable;
