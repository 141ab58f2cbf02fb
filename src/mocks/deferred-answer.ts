import type { Json } from '../lib/json/value.ts';
import { check } from '../lib/schema/check.ts';
import { ValidationError, type ValidationIssue } from '../lib/schema/validation-error.ts';
import type { Params } from '../request/request.ts';
import { compileResponse, type Responder } from '../responses/compile.ts';
import { ResponseDefinition } from '../responses/definition.ts';
import type { CompileOptions } from './mock.ts';

/** Compiles the response that a test gives to one waiting request. Throws a `ValidationError`. */
export function compileDeferredAnswer(
  input: Json,
  params: Params,
  { filesRoot, helpers, whyForbidden }: CompileOptions,
): { responder: Responder; warnings: ValidationIssue[] } {
  const warnings: ValidationIssue[] = [];
  const definition = check(ResponseDefinition, input, '', warnings);
  if (definition.deferred) throw ValidationError.at('/deferred', 'an answer cannot be deferred again; give a response');
  const context = { filesRoot, helpers, whyForbidden, captureNames: Object.keys(params), warnings };
  return { responder: compileResponse(definition, '', context), warnings };
}
