export interface Flaw {
  /** A JSON pointer into the input. */
  pointer: string;
  message: string;
  /** Set on a warning about a mock that can only fail. */
  alwaysFails?: true;
}

/** Input that is refused, with each place that is wrong. */
export class Invalid extends Error {
  readonly flaws: Flaw[];

  constructor(flaws: Flaw[]) {
    super(flaws.map(describeFlaw).join('\n'));
    this.flaws = flaws;
  }

  static at(pointer: string, message: string): Invalid {
    return new Invalid([{ pointer, message }]);
  }
}

export function describeFlaw({ pointer, message }: Flaw): string {
  return pointer === '' ? message : `${pointer}: ${message}`;
}

/** Runs a task, and gives what `recover` makes of the refusal if it throws `Invalid`. */
export function unlessInvalid<T, U>(task: () => T, recover: (error: Invalid) => U): T | U {
  try {
    return task();
  } catch (error) {
    if (error instanceof Invalid) return recover(error);
    throw error;
  }
}

/** Runs a parser, and reports what it throws as a flaw at `pointer`. */
export function parsing<T>(pointer: string, complaint: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Invalid) throw error;
    throw Invalid.at(pointer, `${complaint}: ${(error as Error).message}`);
  }
}
