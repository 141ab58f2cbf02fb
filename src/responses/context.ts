import type { ValidationIssue } from '../lib/schema/validation-error.ts';
import type { Host } from '../request/address.ts';
import type { MockRequest, Mount } from '../request/request.ts';
import type { Capture } from '../rules/condition.ts';
import type { Random } from './random.ts';
import type { Helpers } from './template/helper.ts';
import type { VariableUse } from './template/variable-order.ts';

/** Everything that a response may depend on when it is rendered for a request. */
export interface RenderContext {
  request: MockRequest;
  capture: Capture | undefined;
  mount: Mount;
  /** How many calls the mock had before this one. */
  calls: number;
  random: Random;
  settings: { cors: boolean; rewriteUrls?: boolean };
}

/** A value that is known at registration, or else a function that computes it for each request. */
export type Dynamic<T, Input = RenderContext> = T | ((input: Input) => T);

export const isStatic = <T, Input>(dynamic: Dynamic<T, Input>): dynamic is T => typeof dynamic !== 'function';

export function evaluate<T, Input>(dynamic: Dynamic<T, Input>, input: Input): T {
  return isStatic(dynamic) ? dynamic : dynamic(input);
}

/** Converts a static value now, and a dynamic one each time it is computed. */
export function mapDynamic<T, U, Input>(dynamic: Dynamic<T, Input>, convert: (value: T) => U): Dynamic<U, Input> {
  return isStatic(dynamic) ? convert(dynamic) : (input) => convert(dynamic(input));
}

/** What the compilation of a response needs, and where it reports warnings. */
export interface ResponseCompileContext {
  /** The real path of the folder that `file` bodies come from. */
  filesRoot: string | undefined;
  /** The folder of the mock's file, if it has one. `file` bodies are relative to it, and may lie outside it. */
  ownFolder?: { path: string; onUse(path: string): void } | undefined;
  helpers: Helpers;
  /** Returns why a host may not be called and how to allow it, or `undefined` if it may be called. */
  whyForbidden(host: Host): string | undefined;
  /** The names that the mock's paths capture. */
  captureNames: readonly string[];
  warnings: ValidationIssue[];
  /** If this is given, it collects where the templates set and read variables. */
  variableUses?: VariableUse[];
}

/** A response cannot be made for this request. The message completes "The mock could not answer: ". */
export class ResponseError extends Error {}

/** Warns of a mock that is accepted although it can only fail, as WireMock accepts it. */
export function warnOfFailure({ warnings }: ResponseCompileContext, pointer: string, cause: string): void {
  warnings.push({ pointer, message: `${cause} (it loads, and fails when it is used)`, alwaysFails: true });
}
