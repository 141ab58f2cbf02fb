import type { TSchema } from '@sinclair/typebox';
import { unset, wasLeftEmpty } from '../json/empty-values.ts';
import { pointerTo } from '../json/pointer.ts';
import { isObject, type Json, type JsonObject, setMember } from '../json/value.ts';
import { quote } from '../text/quote.ts';
import { likelyIntendedName } from '../text/similarity.ts';
import { keyPolicyOf } from './types.ts';
import type { ValidationIssue } from './validation-error.ts';

/** The end of every warning about an unknown key. */
export const IS_IGNORED = ' is ignored';

export interface Findings {
  issues: ValidationIssue[];
  warnings: ValidationIssue[];
}

/** Copies an object with its keys spelled as in the schema, and reports unknown keys. */
export function normalizeKeys(schema: TSchema, object: JsonObject, pointer: string, findings: Findings): JsonObject {
  const { anyCase = [], nullable = [] } = keyPolicyOf(schema);
  const normalized: JsonObject = {};
  for (const written of Object.keys(object)) {
    const value = object[written] as Json;
    const isKnown = Object.hasOwn(schema.properties, written);
    const key = isKnown ? written : (anyCase.find((name) => name.toLowerCase() === written.toLowerCase()) ?? written);
    if (value === null && nullable.includes(key)) continue;
    if (wasLeftEmpty(object, written) && mayBeUnset(schema, key)) {
      unset(object, written);
      continue;
    }
    if (Object.hasOwn(normalized, key)) {
      findings.issues.push({ pointer: pointerTo(pointer, written), message: `"${key}" is given twice; keep one` });
    }
    if (!isKnown && key === written) reportUnknown(schema, key, value, pointerTo(pointer, written), findings);
    setMember(normalized, key, value);
  }
  return normalized;
}

/** An empty value cannot unset a required field, nor one for which null has a meaning, such as `forwardTo`. */
function mayBeUnset({ properties, required = [] }: TSchema, key: string): boolean {
  return Object.hasOwn(properties, key) && !required.includes(key) && ![properties[key].type].flat().includes('null');
}

function reportUnknown(schema: TSchema, key: string, value: Json, pointer: string, findings: Findings): void {
  const { mistakes = {}, closed } = keyPolicyOf(schema);
  const known = Object.keys(schema.properties);
  const mistake = Object.keys(mistakes).find((name) => name.toLowerCase() === key.toLowerCase());
  const resembled = likelyIntendedName(key, known);
  const advice = mistake ? mistakes[mistake] : resembled && `did you mean "${resembled}"?`;
  // A typed client may send every field of its struct, the unused ones as null.
  if (closed || (advice && value !== null)) {
    const message = `unknown key ${quote(key)}; ${advice ?? (known.length > 0 ? `the keys here are ${known.join(', ')}` : 'none is taken here')}`;
    findings.issues.push({ pointer, message });
  } else {
    findings.warnings.push({ pointer, message: `unknown key ${quote(key)}${IS_IGNORED}` });
  }
}

/** Respells a pointer to match the original input, whose keys may be in another letter case. */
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
