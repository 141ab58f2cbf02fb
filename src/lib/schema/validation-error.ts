export interface ValidationIssue {
  /** A JSON pointer into the input. */
  pointer: string;
  message: string;
  /** Marks a warning about a mock that can only fail. */
  alwaysFails?: true;
}

/** Reports invalid input, with an issue for each location that is wrong. */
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

/** Runs a task. If the task throws a `ValidationError`, returns the result of `recover` instead. */
export function unlessInvalid<T, U>(task: () => T, recover: (error: ValidationError) => U): T | U {
  try {
    return task();
  } catch (error) {
    if (error instanceof ValidationError) return recover(error);
    throw error;
  }
}

/** Runs a parser, and rethrows its error as a `ValidationError` at `pointer` that starts with `prefix`. */
export function parsing<T>(pointer: string, prefix: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (error instanceof ValidationError) throw error;
    throw ValidationError.at(pointer, `${prefix}: ${(error as Error).message}`);
  }
}
