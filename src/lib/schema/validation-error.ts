export interface ValidationIssue {
  /** A JSON pointer into the input. */
  pointer: string;
  message: string;
  /** Set on a warning about a mock that can only fail. */
  alwaysFails?: true;
}

/** Input that is refused, with each place that is wrong. */
export class ValidationError extends Error {
  readonly issues: ValidationIssue[];

  constructor(issues: ValidationIssue[]) {
    super(issues.map(describeIssue).join('\n'));
    this.issues = issues;
  }

  static at(pointer: string, message: string): ValidationError {
    return new ValidationError([{ pointer, message }]);
  }
}

export function describeIssue({ pointer, message }: ValidationIssue): string {
  return pointer === '' ? message : `${pointer}: ${message}`;
}

/** Runs a task, and gives what `recover` makes of the refusal if it throws `ValidationError`. */
export function unlessInvalid<T, U>(task: () => T, recover: (error: ValidationError) => U): T | U {
  try {
    return task();
  } catch (error) {
    if (error instanceof ValidationError) return recover(error);
    throw error;
  }
}

/** Runs a parser, and reports what it throws as a flaw at `pointer`. */
export function parsing<T>(pointer: string, complaint: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (error instanceof ValidationError) throw error;
    throw ValidationError.at(pointer, `${complaint}: ${(error as Error).message}`);
  }
}
