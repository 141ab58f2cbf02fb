import type { ValidationIssue } from '../lib/schema/validation-error.ts';
import type { Host } from '../request/address.ts';
import type { MockRequest, Mount } from '../request/request.ts';
import type { Capture } from '../rules/condition.ts';
import type { Random } from './random.ts';
import type { Helpers } from './template/helper.ts';

/** What an answer may depend on. */
export interface RenderContext {
  request: MockRequest;
  capture: Capture | undefined;
  mount: Mount;
  /** How many calls the mock had before this one. */
  calls: number;
  random: Random;
  settings: { cors: boolean; rewriteUrls?: boolean };
}

/** A value that is known at registration, or else the way to make it for a request. */
export type Dynamic<T, Input = RenderContext> = T | ((input: Input) => T);

export const isStatic = <T, Input>(made: Dynamic<T, Input>): made is T => typeof made !== 'function';

export function evaluate<T, Input>(made: Dynamic<T, Input>, input: Input): T {
  return isStatic(made) ? made : made(input);
}

/** Converts a value, at once if it is already known. */
export function mapDynamic<T, U, Input>(made: Dynamic<T, Input>, convert: (value: T) => U): Dynamic<U, Input> {
  return isStatic(made) ? convert(made) : (input) => convert(made(input));
}

/** What compiling a response may use and report. */
export interface ResponseContext {
  /** The real path of the folder that `file` bodies come from. */
  filesRoot: string | undefined;
  /** For a mock from a file: that file's folder. Its `file` bodies start from there, and may lie anywhere. */
  ownFolder?: { path: string; onUse(path: string): void } | undefined;
  helpers: Helpers;
  /** Why a host may not be called, with the cure. `undefined` if it may. */
  whyForbidden(host: Host): string | undefined;
  /** The names that the mock's paths capture. */
  captureNames: readonly string[];
  warnings: ValidationIssue[];
}

/** A response cannot be made for this request. The message completes "The mock could not answer: ". */
export class ResponseFailure extends Error {}

/** Warns of a mock that is accepted although it can only fail, as WireMock accepts it. */
export function warnOfFailure({ warnings }: ResponseContext, pointer: string, cause: string): void {
  warnings.push({ pointer, message: `${cause} (it loads, and fails when it is used)`, alwaysFails: true });
}
