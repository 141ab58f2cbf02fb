import type { ResponseDefinition } from '../../responses/definition.ts';
import type { Rule } from '../../rules/condition.ts';
import type { Field } from '../common/field.ts';
import { NEVER } from '../common/rules.ts';
import type { Warn } from '../translation.ts';

// WireMock loads many faulty stubs. Each is imported with a warning, and with the effect that it has in WireMock.

export function neverMatching(field: Field, cause: string, warn: Warn): Rule {
  warn(field, `${cause}, so as in WireMock it never matches`);
  return NEVER;
}

export function failingResponse(field: Field, cause: string, warn: Warn): ResponseDefinition {
  warn(field, `${cause} (it loads, and fails when it is used)`, true);
  return { statusCode: 500, content: `The stub could not answer: ${field.pointer}: ${cause}` };
}
