import type * as Jsonc from 'jsonc-parser';
import { placeOf } from '../../lib/json/location.ts';
import { TooDense } from '../../lib/json/memory-budget.ts';
import { flawInJson } from '../../lib/json/parse.ts';
import { TooDeep } from '../../lib/json/value.ts';
import { lazyPackage } from '../../lib/lazy.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { clip } from '../../lib/text/quote.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import { parseCookies } from '../../request/fields.ts';
import type { MockRequest } from '../../request/request.ts';
import { FieldNames } from './field-names.ts';
import { hasGap, markOf, REDACTED, shown, WHOLE } from './gaps.ts';
import { effectiveName, isSecretAt, type Level } from './nested-secrets.ts';
import { NotRecorded } from './not-recorded.ts';
import { isSecret, secrecyOf } from './secret-names.ts';
import { ELEMENT_TEXT, LONG_REPEAT, NAMED_SHAPES, REPEAT, type Shape, TELLING_SHAPES } from './shapes.ts';
import { mapXmlTexts } from './xml-texts.ts';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

const MAX_PLACES = 100;
const MAX_KNOWN = 200;
const MAX_KNOWN_LENGTH = 4096;
const ALL_SHAPES = [...NAMED_SHAPES, ...TELLING_SHAPES];
/** Most strings have none of these, and so none of the shapes. */
const MAY_HOLD_SHAPE = /[=<:]|%3d|Bearer |eyJ|-----/i;

/** A short or ordinary word, such as the password `secret`, also turns up by chance. */
const isDistinctive = (value: string): boolean =>
  value.length >= 12 || (value.length >= 6 && /[a-z]/i.test(value) && /[^a-z]/i.test(value));

/** JSON that is past a limit is refused: searched as plain text, it would keep some of its credentials. */
function isSearchableJson(text: string): boolean {
  const issue = flawInJson(text);
  if ((issue instanceof TooDeep || issue instanceof TooDense) && /^\s*[[{]/.test(text)) {
    throw new NotRecorded(`a body cannot be searched for credentials, since ${issue.message}`);
  }
  return !issue;
}

/** Where the user overrules the heuristics. A name that is in both lists is redacted. */
export interface RedactionChoices {
  recordKeep?: readonly string[] | undefined;
  recordRedact?: readonly string[] | undefined;
}

/** A part of an exchange, as the list of redacted places names it. */
export type Part = `${'request' | 'response'} ${'header' | 'query' | 'form' | 'body'}`;

/** Marks the credentials in one exchange as gaps. One that it has met is also marked wherever it is repeated. */
export class Redactor {
  /** It let a value pass whose name might have made it a credential. */
  hasDoubted = false;
  /** Where it has marked a gap, such as `response body $.token`. */
  readonly places = new Set<string>();
  /** The JSON strings that it has changed, each with what a recording shows in its place. */
  readonly changedStrings = new Map<string, string>();
  readonly #known = new Set<string>();
  /** The values that the user has told it to keep. */
  readonly #keptValues = new Set<string>();
  readonly #keptNames: FieldNames;
  readonly #redactedNames: FieldNames;
  readonly #usesHeuristics: boolean;
  readonly #hasNamesToRedact: boolean;
  #repeats: RegExp | undefined;

  /** Starts with the credentials in a request's head. */
  constructor({ headers, query }: MockRequest, { recordKeep, recordRedact }: RedactionChoices) {
    this.#keptNames = new FieldNames(recordKeep);
    this.#redactedNames = new FieldNames(recordRedact);
    this.#hasNamesToRedact = Boolean(recordRedact?.length);
    this.#usesHeuristics = !recordKeep?.includes('*');
    for (const [name, values] of headers) for (const value of values) this.learnHeader(name, value);
    for (const [name, values] of query) for (const value of values) this.field('request query', name, value);
  }

  /** True to redact, false to keep, and `undefined` if the user has left it to the heuristics. `path` ends in the field's own name. */
  choiceFor(...path: string[]): boolean | undefined {
    if (this.#redactedNames.has(...path)) return true;
    return !this.#usesHeuristics || this.#keptNames.has(...path) ? false : undefined;
  }

  learnHeader(name: string, value: string): void {
    if (/^(?:set-)?cookie$/i.test(name)) {
      for (const [cookie, values] of parseCookies([/^set/i.test(name) ? value.replace(/;.*/s, '') : value])) {
        const isSession = /sess|sid$|srf/i.test(cookie) || secrecyOf(cookie) !== 'none';
        if (this.choiceFor(name, cookie) ?? isSession) for (const one of values) this.#learn(one);
      }
    } else if (this.choiceFor(name) ?? isSecret(name, value)) {
      const [, scheme = '', credential = value] = /^(\w+) +(\S+)$/.exec(value) ?? [];
      this.#learn(credential);
      if (scheme.toLowerCase() !== 'basic') return;
      // An API key often stands as the user name, with no password.
      const [user = '', ...password] = Buffer.from(credential, 'base64').toString().split(':');
      this.#learn(password.join(':') || user);
    }
  }

  field(part: Part, name: string, value: string): string {
    const isWhole = (): boolean => isSecret(name, value, part === 'request query');
    return this.#value(value, [name], isWhole, () => `${part} ${name}`);
  }

  /** Leaves all else as it is written. A secret number becomes 0 in a response, and a gap in a request. */
  body(part: Part, text: string, isScript = false): string {
    const isRequest = part === 'request body';
    const redactJson = (json: string): string =>
      this.#json(json, isRequest ? JSON.stringify(WHOLE) : '0', (path) => `${part} ${path}`);
    const redact = (): string => {
      if (isSearchableJson(text.replace(/^\ufeff/, ''))) return redactJson(text);
      // A line of NDJSON, or of an event stream.
      const byLine = isRequest
        ? text
        : text.replace(/(?<=^(?:data: ?)?)[[{].*/gm, (line) => (isSearchableJson(line) ? redactJson(line) : line));
      const inElements = /^\s*</.test(byLine) ? this.#xml(part, byLine) : byLine;
      return this.#text(inElements, isScript ? TELLING_SHAPES : ALL_SHAPES, (name) =>
        this.#note(`${part} ${name}`.trim()),
      );
    };
    const known = this.#known.size;
    const redacted = redact();
    // A credential may be repeated before the place that shows it to be one.
    return this.#known.size === known ? redacted : redact();
  }

  /** The shapes see one element at a time, and so would miss a credential that is only named by one around it. */
  #xml(part: Part, xml: string): string {
    return mapXmlTexts(xml, (text, levels) => {
      const path = levels.map(({ name }) => name);
      const choice = this.choiceFor(...path);
      if (choice === false && this.#usesHeuristics) this.#keptValues.add(text);
      if (hasGap(text) || !(choice ?? isSecretAt(levels, text.trim()))) return text;
      this.#learn(text.trim());
      this.#note(`${part} ${path.at(-1)}`);
      return markOf(ELEMENT_TEXT);
    });
  }

  /** `names` are those around the field, and then its own. `isWhole` is the heuristic's verdict on the value as a whole. */
  #value(value: string, names: string[], isWhole: () => boolean, place: () => string): string {
    if (value === '') return value;
    const choice = this.choiceFor(...names);
    if (choice ?? isWhole()) {
      this.#learn(value);
      this.#note(place());
      return WHOLE;
    }
    if (choice === false && this.#usesHeuristics) {
      this.#keptValues.add(value);
      return value;
    }
    // A field that the user has named may be inside JSON that is itself a string.
    if (this.#hasNamesToRedact && /^[[{]/.test(value) && isSearchableJson(value)) return this.#json(value, '0', place);
    return this.#text(value, MAY_HOLD_SHAPE.test(value) ? ALL_SHAPES : [], () => this.#note(place()));
  }

  /** `onGap` is given the name of the field, where the text shows one. */
  #text(original: string, shapes: readonly Shape[], onGap: (name: string) => void): string {
    let text = original;
    for (const shape of shapes) {
      text = text.replace(shape.finder, (found, ...rest) => {
        const { lead, name, value } = rest.at(-1) as { lead: string; name?: string; value: string };
        if (hasGap(value) || value.startsWith('\\udbff')) return found;
        if (!this.#isSecretInText(name && percentDecode(name), value, lead)) return found;
        this.#learn(percentDecode(value));
        onGap(name ?? '');
        return lead + markOf(shape);
      });
    }
    if (this.#known.size === 0) return text;
    const longestFirst = (): string[] => [...this.#known].sort((a, b) => b.length - a.length);
    this.#repeats ??= new RegExp(
      `(?:(?<![a-zA-Z\\d])|(?<=%\\w\\w|\\\\[nrt]))(?:${longestFirst().map(escapeRegex).join('|')})(?![a-zA-Z])`,
      'g',
    );
    return text.replace(this.#repeats, (secret) => {
      if (this.#keptValues.has(secret)) return secret;
      onGap('');
      return markOf(/[&#\s"'<>;]/.test(secret) ? LONG_REPEAT : REPEAT);
    });
  }

  /** A shape without a name, such as a JWT, is a credential by its looks alone. */
  #isSecretInText(name: string | undefined, value: string, lead: string): boolean {
    if (name === undefined)
      return this.#usesHeuristics && !this.#keptValues.has(value) && !this.#keptValues.has(lead + value);
    const choice = this.choiceFor(name);
    if (choice === false && this.#usesHeuristics) this.#keptValues.add(value);
    this.#noteDoubt(name);
    return choice ?? (!this.#keptValues.has(value) && isSecret(name, value, /^[?&;]/.test(lead)));
  }

  /** `number` stands in for a secret number. `placeAt` is given a JSONPath. */
  #json(text: string, number: string, placeAt: (path: string) => string): string {
    const pieces: string[] = [];
    const levels: Level[] = [];
    let copied = 0;
    const put = (written: string, offset: number, length: number): void => {
      pieces.push(text.slice(copied, offset), written);
      copied = offset + length;
    };
    const begin = (): undefined => void levels.push({ name: levels.at(-1)?.name ?? '', pairName: '' });
    // The items of a list have the list's name, which counts once.
    const names = (): string[] =>
      [...levels.map(({ name }) => name), effectiveName(levels)].filter((name, index, all) => name !== all[index - 1]);
    jsonc().visit(text.replace(/^\ufeff/, ' '), {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectEnd: () => levels.pop(),
      onArrayEnd: () => levels.pop(),
      onObjectProperty: (name, offset, length) => {
        const isKnown = this.#known.has(name) && !this.#keptValues.has(name);
        (levels.at(-1) as Level).name = name;
        this.#noteDoubt(name);
        if (!isKnown) return;
        put(`"${REDACTED}"`, offset, length);
        this.#note(placeAt('as the name of a member'));
      },
      onLiteralValue: (value, offset, length, _line, _column, stepsOf) => {
        const place = (): string => placeAt(this.#placeOf(stepsOf()));
        if (typeof value === 'number' && (this.choiceFor(...names()) ?? isSecretAt(levels, value))) {
          put(number, offset, length);
          this.#note(place());
        }
        if (typeof value !== 'string') return;
        const level = levels.at(-1);
        if (level && /^(?:name|key)$/i.test(level.name)) level.pairName = value;
        if (level && /^value$/i.test(level.name)) level.pairValue = value;
        // A value that came before its name is marked in the second pass, as a repeat.
        const { pairName = '', pairValue } = level ?? {};
        if (pairValue && (this.choiceFor(...names().slice(0, -1), pairName) ?? isSecret(pairName, pairValue)))
          this.#learn(pairValue);
        const redacted = this.#value(value, names(), () => isSecretAt(levels, value), place);
        if (redacted === value) return;
        put(JSON.stringify(redacted), offset, length);
        if (this.changedStrings.size < MAX_PLACES) this.changedStrings.set(value, shown(redacted));
      },
    });
    return pieces.join('') + text.slice(copied);
  }

  /** As a JSONPath. The items of a list share one place, and a member may be named by a credential. */
  #placeOf(steps: (string | number)[]): string {
    const append = (place: string, step: string | number): string =>
      typeof step === 'number' || this.#known.has(step) ? `${place}[*]` : placeOf(place, step);
    return steps.reduce(append, '$');
  }

  #note(place: string): void {
    if (this.places.size < MAX_PLACES) this.places.add(clip(place));
  }

  #noteDoubt(name: string): void {
    this.hasDoubted ||= secrecyOf(name) === 'weak' || secrecyOf(name) === 'ambiguous';
  }

  #learn(value: string): void {
    const isWorthKeeping = isDistinctive(value) && value.length <= MAX_KNOWN_LENGTH && this.#known.size < MAX_KNOWN;
    if (!isWorthKeeping || this.#known.has(value)) return;
    this.#known.add(value).add(encodeURIComponent(value.toWellFormed()));
    this.#repeats = undefined;
  }
}
