import { exactHeaderRule, namesInVary } from '../../formats/common/exact-request.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Rule } from '../../rules/condition.ts';
import type { IgnoredFields } from './ignored.ts';
import { hasMark, regexOf, WHOLE_MARK } from './marks.ts';
import type { Redactor } from './redactor.ts';
import { isSecret, secrecyOf } from './secret-names.ts';

export function isCredentialHeader(name: string, request: MockRequest): boolean {
  const [secrecy, values] = [secrecyOf(name), request.header(name)];
  if (secrecy === 'strong' || /(?:^|-)(?:otp|cookie)$/.test(name)) return true;
  return values.length === 0 ? secrecy === 'weak' : values.some((value) => isSecret(name, value));
}

/** Returns the lower-case names of the request headers that a response's Vary lists and a replay must match. */
export function matchedVaryNames(
  responseHeaders: readonly HeaderLine[],
  request: MockRequest,
  ignored: IgnoredFields,
): string[] {
  return namesInVary(responseHeaders).filter((name) => !isCredentialHeader(name, request) && !ignored.names.has(name));
}

/** Returns rules that require these headers to have this request's values, or to be absent where it lacks them. */
export function headerRules(names: readonly string[], request: MockRequest, redactor: Redactor): Rule[] {
  return [...new Set(names)].sort().flatMap((name): Rule[] => {
    const values = request.header(name);
    // A multipart body has a different boundary each time.
    const multipartType = name === 'content-type' && /^multipart\/[^;]*/i.exec(values[0] ?? '')?.[0];
    if (multipartType) return [{ type: 'headerContains', name, value: multipartType }];
    const marked = values.map((value) => redactor.field('request header', name, value));
    if (!marked.some(hasMark)) return [exactHeaderRule(name, values)];
    return marked.map(
      (text): Rule =>
        text === WHOLE_MARK ? { type: 'headerExists', name } : { type: 'headerMatches', name, value: regexOf(text) },
    );
  });
}
