import type * as Jsonc from 'jsonc-parser';
import { flawInJson } from '../json/parse.ts';
import { TooDense } from '../json/room.ts';
import { TooDeep } from '../json/value.ts';
import { lazyPackage } from '../lazy.ts';
import { parseCookies } from '../request/fields.ts';
import type { MockRequest } from '../request/request.ts';
import { percentDecode } from '../text/percent.ts';
import { escapeRegex } from '../text/regex.ts';
import { hasGap, markOf, REDACTED, WHOLE } from './gaps.ts';
import { NotRecorded } from './not-recorded.ts';
import { isSecret, looksRandom, secrecyOf } from './secret-names.ts';
import { LONG_REPEAT, NAMED_SHAPES, REPEAT, type Shape, TELLING_SHAPES } from './shapes.ts';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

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
  const flaw = flawInJson(text);
  if ((flaw instanceof TooDeep || flaw instanceof TooDense) && /^\s*[[{]/.test(text)) {
    throw new NotRecorded(`a body cannot be searched for credentials, since ${flaw.message}`);
  }
  return !flaw;
}

/** A JSON object or list that is being read. */
interface Level {
  /** That of the current member, or of the list. */
  name: string;
  /** What a member called `name` or `key` said, as in {"name": "DB_PASSWORD", "value": …}. */
  pairName: string;
}

function isSecretAt(levels: Level[], value: string): boolean {
  const { name = '', pairName = '' } = levels.at(-1) ?? {};
  if (isSecret(/^value$/i.test(name) ? pairName : name, value)) return true;
  const holder = levels.findLast((level) => level.name !== name)?.name ?? '';
  if (/^(?:cookies|secrets|passwords|tokens)$/i.test(holder) && /^(?:access|refresh|id|value)$/.test(name)) return true;
  // What else stands under such a name, as the message of a `resetPassword` does, is mostly harmless.
  return (
    secrecyOf(holder) === 'always' &&
    (/^(?:value|key|data)$/i.test(name) || /^cookies$/i.test(holder) || looksRandom(value))
  );
}

/** Marks the credentials in one exchange as gaps. One that it has met is also marked wherever it is repeated. */
export class Redactor {
  /** It let a value pass whose name might have made it a credential. */
  hasDoubted = false;
  readonly #known = new Set<string>();
  #repeats: RegExp | undefined;

  /** Starts with the credentials in a request's head. */
  constructor({ headers, query }: MockRequest) {
    for (const [name, values] of headers) for (const value of values) this.learnHeader(name, value);
    for (const [name, values] of query) for (const value of values) this.field(name, value, true);
  }

  learnHeader(name: string, value: string): void {
    if (/^(?:set-)?cookie$/i.test(name)) {
      for (const [cookie, values] of parseCookies([/^set/i.test(name) ? value.replace(/;.*/s, '') : value])) {
        if (/sess|sid$|srf/i.test(cookie) || secrecyOf(cookie) !== 'never') for (const one of values) this.#learn(one);
      }
    } else if (isSecret(name, value)) {
      const [, scheme = '', credential = value] = /^(\w+) +(\S+)$/.exec(value) ?? [];
      this.#learn(credential);
      if (scheme.toLowerCase() !== 'basic') return;
      // An API key often stands as the user name, with no password.
      const [user = '', ...password] = Buffer.from(credential, 'base64').toString().split(':');
      this.#learn(password.join(':') || user);
    }
  }

  field(name: string, value: string, isInQuery = false): string {
    if (value === '' || !isSecret(name, value, isInQuery)) return this.#value(value);
    this.#learn(value);
    return WHOLE;
  }

  /** Leaves all else as it is written. A secret number becomes 0 unless `marksNumbers`. */
  body(text: string, { marksNumbers = false, isScript = false } = {}): string {
    const redactJson = (json: string): string => this.#json(json, marksNumbers ? JSON.stringify(WHOLE) : '0');
    const redact = (): string => {
      if (isSearchableJson(text.replace(/^\ufeff/, ''))) return redactJson(text);
      // A line of NDJSON, or of an event stream.
      const byLine = marksNumbers
        ? text
        : text.replace(/(?<=^(?:data: ?)?)[[{].*/gm, (line) => (isSearchableJson(line) ? redactJson(line) : line));
      return this.#text(byLine, isScript ? TELLING_SHAPES : ALL_SHAPES);
    };
    const known = this.#known.size;
    const redacted = redact();
    // A credential may be repeated before the place that shows it to be one.
    return this.#known.size === known ? redacted : redact();
  }

  #value(text: string): string {
    return this.#text(text, MAY_HOLD_SHAPE.test(text) ? ALL_SHAPES : []);
  }

  #text(original: string, shapes: readonly Shape[]): string {
    let text = original;
    for (const shape of shapes) {
      text = text.replace(shape.finder, (found, ...rest) => {
        const { lead, name, value } = rest.at(-1) as { lead: string; name?: string; value: string };
        if (hasGap(value) || value.startsWith('\\udbff')) return found;
        if (name !== undefined && !this.#isSecret(percentDecode(name), value, /^[?&;]/.test(lead))) return found;
        this.#learn(percentDecode(value));
        return lead + markOf(shape);
      });
    }
    if (this.#known.size === 0) return text;
    const longestFirst = (): string[] => [...this.#known].sort((a, b) => b.length - a.length);
    this.#repeats ??= new RegExp(
      `(?:(?<![a-zA-Z\\d])|(?<=%\\w\\w|\\\\[nrt]))(?:${longestFirst().map(escapeRegex).join('|')})(?![a-zA-Z])`,
      'g',
    );
    return text.replace(this.#repeats, (secret) => markOf(/[&#\s"'<>;]/.test(secret) ? LONG_REPEAT : REPEAT));
  }

  #isSecret(name: string, value: string, isInQuery: boolean): boolean {
    this.hasDoubted ||= secrecyOf(name) === 'maybe';
    return isSecret(name, value, isInQuery);
  }

  #json(text: string, number: string): string {
    const pieces: string[] = [];
    const levels: Level[] = [];
    let copied = 0;
    const put = (written: string, offset: number, length: number): void => {
      pieces.push(text.slice(copied, offset), written);
      copied = offset + length;
    };
    const begin = (): undefined => void levels.push({ name: levels.at(-1)?.name ?? '', pairName: '' });
    jsonc().visit(text.replace(/^\ufeff/, ' '), {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectEnd: () => levels.pop(),
      onArrayEnd: () => levels.pop(),
      onObjectProperty: (name, offset, length) => {
        (levels.at(-1) as Level).name = name;
        this.hasDoubted ||= secrecyOf(name) === 'maybe';
        if (this.#known.has(name)) put(`"${REDACTED}"`, offset, length);
      },
      onLiteralValue: (value, offset, length) => {
        const level = levels.at(-1);
        if (typeof value === 'number' && secrecyOf(level?.name ?? '') === 'always') put(number, offset, length);
        if (typeof value !== 'string' || value === '') return;
        if (level && /^(?:name|key)$/i.test(level.name)) level.pairName = value;
        const isWhole = isSecretAt(levels, value);
        if (isWhole) this.#learn(value);
        const redacted = isWhole ? WHOLE : this.#value(value);
        if (redacted !== value) put(JSON.stringify(redacted), offset, length);
      },
    });
    return pieces.join('') + text.slice(copied);
  }

  #learn(value: string): void {
    const isWorthKeeping = isDistinctive(value) && value.length <= MAX_KNOWN_LENGTH && this.#known.size < MAX_KNOWN;
    if (!isWorthKeeping || this.#known.has(value)) return;
    this.#known.add(value).add(encodeURIComponent(value.toWellFormed()));
    this.#repeats = undefined;
  }
}
