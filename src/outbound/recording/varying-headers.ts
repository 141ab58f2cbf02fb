import { exactHeaderRule, namesInVary } from '../../formats/exact-request.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Rule } from '../../rules/condition.ts';
import { hasGap, regexOf, WHOLE } from './gaps.ts';
import type { IgnoredFields } from './ignored.ts';
import type { Redactor } from './redactor.ts';
import { isSecret, secrecyOf } from './secret-names.ts';

export function isCredentialHeader(name: string, request: MockRequest): boolean {
  const [secrecy, values] = [secrecyOf(name), request.header(name)];
  if (secrecy === 'strong' || /(?:^|-)(?:otp|cookie)$/.test(name)) return true;
  return values.length === 0 ? secrecy === 'weak' : values.some((value) => isSecret(name, value));
}

/** The request headers that an answer's Vary names, and that a replay is to match. In lower case. */
export function matchedVaryNames(
  answer: readonly HeaderLine[],
  request: MockRequest,
  ignored: IgnoredFields,
): string[] {
  return namesInVary(answer).filter((name) => !isCredentialHeader(name, request) && !ignored.names.has(name));
}

/** Rules that hold for a request with the same values in these headers, and without those that this one lacks. */
export function headerRules(names: readonly string[], request: MockRequest, redactor: Redactor): Rule[] {
  return [...new Set(names)].sort().flatMap((name): Rule[] => {
    const values = request.header(name);
    // A multipart body has another boundary each time.
    const multipartType = name === 'content-type' && /^multipart\/[^;]*/i.exec(values[0] ?? '')?.[0];
    if (multipartType) return [{ type: 'headerContains', name, value: multipartType }];
    const marked = values.map((value) => redactor.field('request header', name, value));
    if (!marked.some(hasGap)) return [exactHeaderRule(name, values)];
    return marked.map(
      (one): Rule =>
        one === WHOLE ? { type: 'headerExists', name } : { type: 'headerMatches', name, value: regexOf(one) },
    );
  });
}
