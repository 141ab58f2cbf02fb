import type { TSchema } from '@sinclair/typebox';
import { unset, wasLeftEmpty } from '../json/empty-values.ts';
import { pointerTo } from '../json/pointer.ts';
import { isObject, type Json, type JsonObject, setMember } from '../json/value.ts';
import { quote } from '../text/quote.ts';
import { lookAlike } from '../text/similarity.ts';
import { keyPolicyOf } from './types.ts';
import type { ValidationIssue } from './validation-error.ts';

/** Ends the warning for an unknown key. */
export const IS_IGNORED = ' is ignored';

export interface Findings {
  issues: ValidationIssue[];
  warnings: ValidationIssue[];
}

/** Copies an object with its keys spelled as the schema spells them, and reports those that it does not know. */
export function settleKeys(schema: TSchema, object: JsonObject, pointer: string, findings: Findings): JsonObject {
  const { anyCase = [], nullable = [] } = keyPolicyOf(schema);
  const settled: JsonObject = {};
  for (const written of Object.keys(object)) {
    const value = object[written] as Json;
    const isKnown = Object.hasOwn(schema.properties, written);
    const key = isKnown ? written : (anyCase.find((name) => name.toLowerCase() === written.toLowerCase()) ?? written);
    if (value === null && nullable.includes(key)) continue;
    if (wasLeftEmpty(object, written) && mayBeUnset(schema, key)) {
      unset(object, written);
      continue;
    }
    if (Object.hasOwn(settled, key)) {
      findings.issues.push({ pointer: pointerTo(pointer, written), message: `"${key}" is given twice; keep one` });
    }
    if (!isKnown && key === written) reportUnknown(schema, key, value, pointerTo(pointer, written), findings);
    setMember(settled, key, value);
  }
  return settled;
}

/** Where null has a meaning of its own, as for `forwardTo`, an empty value keeps that meaning. */
function mayBeUnset({ properties, required = [] }: TSchema, key: string): boolean {
  return Object.hasOwn(properties, key) && !required.includes(key) && ![properties[key].type].flat().includes('null');
}

function reportUnknown(schema: TSchema, key: string, value: Json, pointer: string, findings: Findings): void {
  const { mistakes = {}, closed } = keyPolicyOf(schema);
  const known = Object.keys(schema.properties);
  const mistake = Object.keys(mistakes).find((name) => name.toLowerCase() === key.toLowerCase());
  const resembled = lookAlike(key, known);
  const cure = mistake ? mistakes[mistake] : resembled && `did you mean "${resembled}"?`;
  // A typed client may send every field of its struct, the unused ones as null.
  if (closed || (cure && value !== null)) {
    const message = `unknown key ${quote(key)}; ${cure ?? (known.length > 0 ? `the keys here are ${known.join(', ')}` : 'none is taken here')}`;
    findings.issues.push({ pointer, message });
  } else {
    findings.warnings.push({ pointer, message: `unknown key ${quote(key)}${IS_IGNORED}` });
  }
}

/** The pointer to the same place in the input as it was written, whose keys may be in another letter case. */
export function pointerAsWritten(input: Json | undefined, pointer: string): string {
  let value = input;
  const steps = pointer.split('/').map((step, index) => {
    if (index === 0) return step;
    const children: JsonObject = isObject(value) || Array.isArray(value) ? (value as JsonObject) : {};
    const written = Object.hasOwn(children, step)
      ? step
      : (Object.keys(children).find((key) => key.toLowerCase() === step.toLowerCase()) ?? step);
    value = children[written];
    return written;
  });
  return steps.join('/');
}
