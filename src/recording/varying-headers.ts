import { type HeaderLine, isHopByHop, joinedValues } from '../request/header-lines.ts';
import type { MockRequest } from '../request/request.ts';
import type { Rule } from '../rules/condition.ts';
import { TOKEN } from '../text/token.ts';
import { hasGap, regexOf, WHOLE } from './gaps.ts';
import type { IgnoredFields } from './ignored.ts';
import type { Redactor } from './redactor.ts';
import { isSecret, secrecyOf } from './secret-names.ts';

/** These differ from one client or run to the next, or never reach the upstream as they were sent. */
const NOT_TELLING = /^(?:\*|accept-encoding|origin|user-agent|host|content-length|via|expect|baggage|x-mock-scope)$/;

export function isCredentialHeader(name: string, request: MockRequest): boolean {
  const secrecy = secrecyOf(name);
  if (secrecy === 'strong' || secrecy === 'weak' || /(?:^|-)otp$/.test(name)) return true;
  return request.header(name).some((value) => isSecret(name, value));
}

/** The request headers that an answer's Vary names, and that a replay is to match. In lower case. */
export function namesInVary(answer: readonly HeaderLine[], request: MockRequest, ignored: IgnoredFields): string[] {
  const names = joinedValues(answer, 'vary').toLowerCase().split(',');
  return names
    .map((name) => name.trim())
    .filter((name) => TOKEN.test(name) && !NOT_TELLING.test(name) && !isHopByHop(name))
    .filter((name) => !isCredentialHeader(name, request) && !ignored.names.has(name));
}

/** Rules that hold for a request with the same values in these headers, and without those that this one lacks. */
export function headerRules(names: readonly string[], request: MockRequest, redactor: Redactor): Rule[] {
  return [...new Set(names)].sort().flatMap((name): Rule[] => {
    const values = request.header(name);
    const exists = { type: 'headerExists', name };
    if (values.length === 0) return [{ type: 'not', rule: exists }];
    // A multipart body has another boundary each time.
    const multipartType = name === 'content-type' && /^multipart\/[^;]*/i.exec(values[0] as string)?.[0];
    if (multipartType) return [{ type: 'headerContains', name, value: multipartType }];
    const marked = values.map((value) => redactor.field('request header', name, value));
    if (!marked.some(hasGap)) return [{ type: 'headerEquals', name, value: values }];
    return marked.map((one) => (one === WHOLE ? exists : { type: 'headerMatches', name, value: regexOf(one) }));
  });
}
