import { isObject, type JsonObject } from '../../lib/json/value.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import type { Rule } from '../../rules/condition.ts';
import type { Field } from '../common/field.ts';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../common/rules.ts';
import type { Warn } from '../translation.ts';
import { type Matcher, matcherNameOf, matcherOf } from './matcher.ts';
import { pathTemplateOf, URL_KEYS, urlKeyOf, urlRulesOf } from './url.ts';
import { neverMatching } from './warnings.ts';

// Translates a stub's `request` into native rules.

type RuleWithField = [rule: Rule, field: Field];

const SUBJECTS = { headers: 'header', queryParameters: 'query', formParameters: 'form' };
const OTHER_KEYS =
  `method cookies pathParameters bodyPatterns multipartPatterns basicAuthCredentials basicAuth host port
  scheme clientIp`.split(/\s+/);
const MAY_MATCH_ABSENT = ['absent', 'doesNotMatch', 'doesNotContain', 'not', 'or'];
const BODY_EXISTS: Rule = { type: 'bodyExists' };

/** Turns a body rule into the same rule for another subject, as `bodyEquals` into `headerEquals`, if there is one. */
function ruleForSubject({ type, ...fields }: Rule, subject: string): Rule | undefined {
  const operator = /^body(Equals|Contains|Matches)$/.exec(type)?.[1];
  return operator && fields.base64 === undefined ? { type: subject + operator, ...fields } : undefined;
}

function anyValueRule(subject: string, name: string, rule: Rule): Rule {
  const plain = ruleForSubject(rule, subject);
  if (!plain) return { type: 'within', subject, name, rule };
  const isZonedTime =
    subject === 'query' && plain.type === 'queryEquals' && /T[\d:.]+\+\d\d:\d\d$/.test(String(rule.value));
  // WireMock does not decode the unescaped plus in a time's offset as a space, so both spellings must match.
  if (isZonedTime)
    return anyOf(
      [rule.value, String(rule.value).replace('+', ' ')].map((value) => ({ ...plain, name, value }) as Rule),
    );
  // WireMock's server rewrites the letter case of a charset.
  const hasCharset = subject === 'header' && /^content-type$/i.test(name) && /charset=|utf-8/i.test(String(rule.value));
  return { type: plain.type, name, ...(plain as object), ...(hasCharset && { ignoreCase: true }) };
}

function valueRule(subject: string, name: string, pattern: Field, warn: Warn): Rule {
  const several = isObject(pattern.value) && (pattern.get('hasExactly') ?? pattern.get('includes'));
  if (several) {
    pattern.allowOnly([pattern.get('hasExactly') ? 'hasExactly' : 'includes']);
    const each = several.items().map((item) => anyValueRule(subject, name, matcherOf(item, warn).rule));
    const count = pattern.get('hasExactly')
      ? [{ type: 'within', subject, name, rule: ALWAYS, count: each.length }]
      : [];
    return allOf([...count, ...each]);
  }
  const { rule, matchesAbsent } = matcherOf(pattern, warn);
  const absent = not({ type: `${subject}Exists`, name });
  if (rule === NEVER) return matchesAbsent ? absent : NEVER;
  return matchesAbsent ? anyOf([absent, anyValueRule(subject, name, rule)]) : anyValueRule(subject, name, rule);
}

/** Returns the rule for a subject that WireMock reads differently from Mockport, such as a cookie. */
function wiremockValueRule(subject: JsonObject, { rule, matchesAbsent }: Matcher): Rule {
  const within = { type: 'wiremockWithin', ...subject };
  if (!matchesAbsent) return { ...within, rule };
  return rule === NEVER ? not(within) : anyOf([not(within), { ...within, rule }]);
}

/** WireMock treats an empty body as an absent one. */
function bodyRule({ rule, matchesAbsent }: Matcher): Rule {
  if (rule === NEVER && matchesAbsent) return not(BODY_EXISTS);
  if (matchesAbsent) return anyOf([not(BODY_EXISTS), rule]);
  const needsBody =
    (/^(?:json|wiremock)/.test(rule.type) && rule.subject !== 'json') ||
    (/^body(?:Equals|Contains)$/.test(rule.type) && rule.value !== '');
  return needsBody ? rule : allOf([BODY_EXISTS, rule]);
}

function multipartRule(pattern: Field, warn: Warn): Rule {
  pattern.allowOnly(['name', 'fileName', 'matchingType', 'headers', 'bodyPatterns']);
  const headers = pattern.get('headers')?.members() ?? [];
  const name = pattern.get('name');
  if (name && !headers.some(([header]) => /^content-disposition$/i.test(header))) {
    warn(name, 'as in WireMock, this is only a label; to ask for a part by name, match its Content-Disposition');
  }
  // WireMock checks a part's `fileName` only if the pattern also has `headers` or `bodyPatterns`.
  const fileName = (pattern.get('headers') ?? pattern.get('bodyPatterns')) && pattern.get('fileName')?.text();
  const rule = allOf([
    ...headers.map(([header, field]) => valueRule('header', header, field, warn)),
    ...(fileName
      ? [{ type: 'headerMatches', name: 'Content-Disposition', value: `filename="?${escapeRegex(fileName)}(?:"|;|$)` }]
      : []),
    ...(pattern.get('bodyPatterns')?.items() ?? []).map((field) => matcherOf(field, warn).rule),
  ]);
  const some = (inner: Rule): Rule => ({ type: 'within', subject: 'part', rule: inner });
  return pattern.get('matchingType')?.text() === 'ALL' ? allOf([some(rule), not(some(not(rule)))]) : some(rule);
}

/** Yields the rules for the host, the client's IP address, the port and the scheme. */
function* addressRules(request: Field, warn: Warn): Generator<RuleWithField> {
  for (const subject of ['host', 'clientIp']) {
    const field = request.get(subject);
    if (field) yield [wiremockValueRule({ subject }, { ...matcherOf(field, warn), matchesAbsent: false }), field];
  }
  const [port, scheme] = [request.get('port'), request.get('scheme')];
  const isDefault = port && [80, 443].includes(port.number());
  if (port)
    yield [{ type: 'headerMatches', name: 'Host', value: `${isDefault ? '^[^:]*$|' : ''}:${port.number()}$` }, port];
  if (scheme)
    yield [{ type: 'wiremockWithin', subject: 'scheme', rule: { type: 'bodyEquals', value: scheme.text() } }, scheme];
}

function methodRule(field: Field, warn: Warn): Rule {
  const method = field.text();
  if (method !== method.toUpperCase()) return neverMatching(field, 'it is not in upper case', warn);
  return anyOf(
    (method === 'GET_OR_HEAD' ? ['GET', 'HEAD'] : [method]).map((value) => ({ type: 'methodEquals', value })),
  );
}

function* namedValueRules(request: Field, warn: Warn): Generator<RuleWithField> {
  for (const [key, subject] of Object.entries(SUBJECTS)) {
    for (const [name, field] of request.get(key)?.members() ?? []) {
      yield [valueRule(subject, name, field, warn), field];
      // Mockport's form rules also read multipart bodies, but WireMock's read only URL-encoded ones.
      const needsForm = subject === 'form' && !MAY_MATCH_ABSENT.some((matcher) => field.get(matcher));
      if (needsForm) yield [{ type: 'contentTypeEquals', value: 'form' }, field];
    }
  }
  for (const [name, field] of request.get('cookies')?.members() ?? []) {
    // In WireMock, a missing cookie satisfies no matcher but `absent`.
    const matcher = { ...matcherOf(field, warn), matchesAbsent: matcherNameOf(field) === 'absent' };
    yield [wiremockValueRule({ subject: 'cookie', name }, matcher), field];
  }
  const expression = pathTemplateOf(request);
  for (const [name, field] of request.get('pathParameters')?.members() ?? []) {
    if (expression === undefined) warn(field, 'as in WireMock, this is ignored without a "urlPathTemplate"');
    else yield [wiremockValueRule({ subject: 'param', name, expression }, matcherOf(field, warn)), field];
  }
}

export function* requestRules(request: Field, warn: Warn): Generator<RuleWithField> {
  request.get('customMatcher')?.refuse('a customMatcher is Java code; write it as a rule, or as a plugin');
  request.allowOnly([...URL_KEYS, ...Object.keys(SUBJECTS), ...OTHER_KEYS]);
  const method = request.get('method');
  if (method && method.text() !== 'ANY') yield [methodRule(method, warn), method];
  const urlKey = urlKeyOf(request);
  if (urlKey)
    for (const rule of urlRulesOf(request.require(urlKey), urlKey, warn)) yield [rule, request.require(urlKey)];
  yield* addressRules(request, warn);
  yield* namedValueRules(request, warn);
  const credentials = request.get('basicAuthCredentials') ?? request.get('basicAuth');
  if (credentials) {
    const [username, password] = [credentials.require('username').text(), credentials.get('password')?.text() ?? ''];
    yield [{ type: 'basicAuth', username, password }, credentials];
  }
  for (const field of request.get('bodyPatterns')?.items() ?? []) yield [bodyRule(matcherOf(field, warn)), field];
  for (const field of request.get('multipartPatterns')?.items() ?? []) yield [multipartRule(field, warn), field];
}
