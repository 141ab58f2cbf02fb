import type { Settings } from '../../mocks/settings.ts';
import { parseCookies } from '../../request/fields.ts';
import type { MockRequest } from '../../request/request.ts';
import { NameChoices } from './field-names.ts';
import { WHOLE_MARK } from './marks.ts';
import { isSearchableJson, type RedactValue, redactJson } from './redact-json.ts';
import { redactText } from './redact-text.ts';
import { redactXml } from './redact-xml.ts';
import { RedactionState } from './redaction-state.ts';
import { isSecret, secrecyOf } from './secret-names.ts';
import { ALL_PATTERNS, MAY_MATCH_PATTERN, NAMELESS_PATTERNS } from './secret-patterns.ts';

/** A part of an exchange, as the reported locations name it. */
type MessagePart = `${'request' | 'response'} ${'header' | 'query' | 'form' | 'body'}`;

/** Replaces the credentials in one exchange with marks. Once found, a credential is marked wherever it is repeated. */
export class Redactor {
  readonly state: RedactionState;

  /** Starts by learning the credentials in the request's headers and query. */
  constructor({ headers, query }: MockRequest, settings: Pick<Settings, 'recordKeep' | 'recordRedact'>) {
    this.state = new RedactionState(new NameChoices(settings.recordKeep, settings.recordRedact));
    for (const [name, values] of headers) for (const value of values) this.learnHeader(name, value);
    for (const [name, values] of query) for (const value of values) this.field('request query', name, value);
  }

  learnHeader(name: string, value: string): void {
    const { state } = this;
    if (/^(?:set-)?cookie$/i.test(name)) {
      for (const [cookie, values] of parseCookies([/^set/i.test(name) ? value.replace(/;.*/s, '') : value])) {
        const isSession = /sess|sid$|srf/i.test(cookie) || secrecyOf(cookie) !== 'none';
        if (state.choices.redacts(name, cookie) ?? isSession) for (const secret of values) state.learn(secret);
      }
    } else if (state.choices.redacts(name) ?? isSecret(name, value)) {
      const [, scheme = '', credential = value] = /^(\w+) +(\S+)$/.exec(value) ?? [];
      state.learn(credential);
      if (scheme.toLowerCase() !== 'basic') return;
      // An API key is often sent as the user name, with no password.
      const [user = '', ...password] = Buffer.from(credential, 'base64').toString().split(':');
      state.learn(password.join(':') || user);
    }
  }

  field(part: MessagePart, name: string, value: string): string {
    const isWhole = (): boolean => isSecret(name, value, part === 'request query');
    return this.#value(value, [name], isWhole, () => `${part} ${name}`);
  }

  /** Changes nothing but the credentials. A secret JSON number becomes 0 in a response, and a mark in a request. */
  body(part: MessagePart, text: string, isScript = false): string {
    const { state } = this;
    const isRequest = part === 'request body';
    const inJson = (json: string): string =>
      redactJson(json, isRequest ? JSON.stringify(WHOLE_MARK) : '0', (path) => `${part} ${path}`, state, this.#value);
    const redact = (): string => {
      if (isSearchableJson(text.replace(/^\ufeff/, ''))) return inJson(text);
      // A response may have JSON on each line, as NDJSON and event streams do.
      const byLine = isRequest
        ? text
        : text.replace(/(?<=^(?:data: ?)?)[[{].*/gm, (line) => (isSearchableJson(line) ? inJson(line) : line));
      const byElement = /^\s*</.test(byLine) ? redactXml(byLine, part, state) : byLine;
      const patterns = isScript ? NAMELESS_PATTERNS : ALL_PATTERNS;
      return redactText(byElement, patterns, state, (name = '') => state.report(`${part} ${name}`.trim()));
    };
    const known = state.secrets.size;
    const redacted = redact();
    // A credential may be repeated before the field that identifies it, so learning one calls for a second pass.
    return state.secrets.size === known ? redacted : redact();
  }

  readonly #value: RedactValue = (value, names, isWhole, location) => {
    const { state } = this;
    if (value === '') return value;
    const choice = state.choices.redacts(...names);
    if (choice ?? isWhole()) {
      state.learn(value);
      state.report(location());
      return WHOLE_MARK;
    }
    if (choice === false && state.choices.usesHeuristics) {
      state.keptValues.add(value);
      return value;
    }
    // A field that the user has named may be inside JSON that is itself a string.
    if (state.choices.hasNamesToRedact && /^[[{]/.test(value) && isSearchableJson(value))
      return redactJson(value, '0', location, state, this.#value);
    return redactText(value, MAY_MATCH_PATTERN.test(value) ? ALL_PATTERNS : [], state, () => state.report(location()));
  };
}
