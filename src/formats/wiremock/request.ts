import { isObject } from '../../json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import { escapeRegex } from '../../text/regex.ts';
import type { Field } from '../field.ts';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../rules.ts';
import type { Warn } from '../translation.ts';
import { type Matcher, matcherOf } from './matcher.ts';
import { URL_KEYS, urlIn } from './url.ts';

/** A rule, and the field that it comes from. */
export type Sourced = [rule: Rule, field: Field];

const SUBJECTS = {
  headers: 'header',
  queryParameters: 'query',
  cookies: 'cookie',
  pathParameters: 'param',
  formParameters: 'form',
};
const OTHER_KEYS = ['method', 'bodyPatterns', 'multipartPatterns', 'basicAuthCredentials', 'host', 'port', 'scheme'];
const MAY_TAKE_ABSENT = ['absent', 'doesNotMatch', 'doesNotContain', 'not', 'or'];
const BODY_EXISTS: Rule = { type: 'bodyExists' };

/** The plain rule for a subject, if the body's rule is one of the plain ones. */
function plainRule({ type, ...fields }: Rule, subject: string): Rule | undefined {
  const operator = /^body(Equals|Contains|Matches)$/.exec(type)?.[1];
  return operator && fields.base64 === undefined ? { type: subject + operator, ...fields } : undefined;
}

function anyValue(subject: string, name: string, rule: Rule): Rule {
  const plain = plainRule(rule, subject);
  const within = { type: 'within', subject, name, rule };
  // A schema also sees the value as a string.
  if (!plain) return rule.type === 'jsonSchema' ? anyOf([within, { ...within, as: 'json' }]) : within;
  const isZonedTime =
    subject === 'query' && plain.type === 'queryEquals' && /T[\d:.]+\+\d\d:\d\d$/.test(String(rule.value));
  // WireMock leaves the plus of such a value alone, even if it is not escaped.
  if (isZonedTime)
    return anyOf(
      [rule.value, String(rule.value).replace('+', ' ')].map((value) => ({ ...plain, name, value }) as Rule),
    );
  // WireMock's server rewrites the letter case of a charset.
  const hasCharset = subject === 'header' && /^content-type$/i.test(name) && /charset=|utf-8/i.test(String(rule.value));
  return { type: plain.type, name, ...(plain as object), ...(hasCharset && { ignoreCase: true }) };
}

function valueRule(subject: string, name: string, pattern: Field): Rule {
  const several = isObject(pattern.value) && (pattern.get('hasExactly') ?? pattern.get('includes'));
  if (several) {
    pattern.allow([pattern.get('hasExactly') ? 'hasExactly' : 'includes']);
    const each = several.items().map((item) => anyValue(subject, name, matcherOf(item).rule));
    const count = pattern.get('hasExactly')
      ? [{ type: 'within', subject, name, rule: ALWAYS, count: each.length }]
      : [];
    return allOf([...count, ...each]);
  }
  const { rule, takesAbsent } = matcherOf(pattern);
  const absent = not({ type: `${subject}Exists`, name });
  if (rule === NEVER) return takesAbsent ? absent : NEVER;
  // For a missing cookie, WireMock takes no matcher but `absent`.
  return takesAbsent && subject !== 'cookie'
    ? anyOf([absent, anyValue(subject, name, rule)])
    : anyValue(subject, name, rule);
}

/** To WireMock, an empty body is an absent one. */
function bodyRule({ rule, takesAbsent }: Matcher): Rule {
  if (rule === NEVER && takesAbsent) return not(BODY_EXISTS);
  if (takesAbsent) return anyOf([not(BODY_EXISTS), rule]);
  const needsBody =
    /^(?:json|xml|xpath|within)/.test(rule.type) || (/^body(?:Equals|Contains)$/.test(rule.type) && rule.value !== '');
  return needsBody ? rule : allOf([BODY_EXISTS, rule]);
}

function multipartRule(pattern: Field, warn: Warn): Rule {
  pattern.allow(['name', 'fileName', 'matchingType', 'headers', 'bodyPatterns']);
  const headers = pattern.get('headers')?.members() ?? [];
  const name = pattern.get('name');
  if (name && !headers.some(([header]) => /^content-disposition$/i.test(header))) {
    warn(name, 'as in WireMock, this is only a label; to ask for a part by name, match its Content-Disposition');
  }
  const fileName = pattern.get('fileName')?.text();
  const rule = allOf([
    ...headers.map(([header, field]) => valueRule('header', header, field)),
    ...(fileName
      ? [{ type: 'headerMatches', name: 'Content-Disposition', value: `filename="?${escapeRegex(fileName)}(?:"|;|$)` }]
      : []),
    ...(pattern.get('bodyPatterns')?.items() ?? []).map((field) => bodyRule(matcherOf(field))),
  ]);
  const some = (inner: Rule): Rule => ({ type: 'within', subject: 'part', rule: inner });
  return pattern.get('matchingType')?.text() === 'ALL' ? allOf([some(rule), not(some(not(rule)))]) : some(rule);
}

/** Who the request is addressed to. */
function* addressRules(request: Field): Generator<Sourced> {
  const [host, port, scheme] = ['host', 'port', 'scheme'].map((key) => request.get(key));
  if (host)
    yield [
      plainRule(matcherOf(host).rule, 'host') ??
        host.refuse('a host can be imported with equalTo, contains or matches'),
      host,
    ];
  const isUsual = port && [80, 443].includes(port.number());
  if (port)
    yield [{ type: 'headerMatches', name: 'Host', value: `${isUsual ? '^[^:]*$|' : ''}:${port.number()}$` }, port];
  scheme?.refuse('no rule tells http from https; remove it');
}

export function* requestRules(request: Field, warn: Warn): Generator<Sourced> {
  request.get('customMatcher')?.refuse('a customMatcher is Java code; write it as a rule, or as a plugin');
  request.allow([...URL_KEYS, ...Object.keys(SUBJECTS), ...OTHER_KEYS]);
  const method = request.get('method');
  if (method && method.text() !== 'ANY') {
    yield [
      anyOf(
        method
          .text()
          .split('_OR_')
          .map((value) => ({ type: 'methodEquals', value })),
      ),
      method,
    ];
  }
  const url = urlIn(request);
  if (url) for (const rule of url.rules) yield [rule, url.field];
  yield* addressRules(request);
  for (const [key, subject] of Object.entries(SUBJECTS)) {
    for (const [name, field] of request.get(key)?.members() ?? []) {
      yield [valueRule(subject, name, field), field];
      // Our forms may be multipart too.
      const isWanted = subject === 'form' && !MAY_TAKE_ABSENT.some((matcher) => field.get(matcher));
      if (isWanted) yield [{ type: 'contentTypeEquals', value: 'form' }, field];
    }
  }
  const credentials = request.get('basicAuthCredentials');
  if (credentials) {
    const [username, password] = [credentials.need('username').text(), credentials.get('password')?.text() ?? ''];
    yield [{ type: 'basicAuth', username, password }, credentials];
  }
  for (const field of request.get('bodyPatterns')?.items() ?? []) yield [bodyRule(matcherOf(field)), field];
  for (const field of request.get('multipartPatterns')?.items() ?? []) yield [multipartRule(field, warn), field];
}
