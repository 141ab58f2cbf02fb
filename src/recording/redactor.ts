import type * as Jsonc from 'jsonc-parser';
import { parseJson } from '../json/parse.ts';
import { lazyPackage } from '../lazy.ts';
import type { MockRequest } from '../request/request.ts';
import { percentDecode } from '../text/percent.ts';
import { isSecret } from './secret-names.ts';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

export const REDACTED = 'REDACTED';

const MAX_KNOWN = 200;

/** Each has the groups `lead`, which stays, and `value`. With a `name`, that decides whether the value is secret. */
const SHAPES = [
  /(?<lead>(?:^|[?&#;\s])(?<name>[\w.%[\]-]{1,80})=)(?<value>[^&?\s"'<>;]+)/g,
  /(?<lead><(?<name>[\w:.-]{1,80})(?:\s[^<>]{0,1000}?)?(?<!\/)>\s{0,200}(?:<!\[CDATA\[)?)(?<value>[^<\s][^<]{0,9999}?)(?=<|\]\]>)/g,
  /(?<lead>\s(?<name>[\w:.-]{1,80})=["'])(?<value>[^"'<]+)/g,
  /(?<lead>"(?<name>[\w.-]{1,80})"\s{0,20}:\s{0,20}")(?<value>(?:[^"\\]|\\.){1,10000})/g,
  /(?<lead>^[ \t]{0,40}(?<name>[\w.-]{1,80}): +)(?<value>\S+)$/gm,
  /(?<lead>\bBearer )(?<value>(?=[a-zA-Z]{0,15}[\w.~+/-])(?![a-zA-Z]{1,15}\.?(?![\w.~+/-]))[\w.~+/-]{6,}=*)/g,
  /(?<lead>:\/\/[^\s/:@]{1,200}:)(?<value>[^\s/@]{1,200})(?=@)/g,
  /(?<lead>(?<![\w-]))(?<value>eyJ[\w-]{4,}\.eyJ[\w-]{4,}\.[\w-]*)/g,
];

/** A short or ordinary word, such as the password `secret`, also turns up by chance. */
const isDistinctive = (value: string): boolean =>
  value.length >= 12 || (value.length >= 6 && !/^(?:[a-z]+|\d+)$/i.test(value));

export const isJson = (text: string): boolean => {
  try {
    parseJson(text);
    return true;
  } catch {
    return false;
  }
};

/** Takes the credentials out of one exchange. One that it has met is also taken out wherever it is repeated. */
export class Redactor {
  readonly #known = new Set<string>();

  /** Starts with the credentials in a request's head. */
  constructor({ headers, cookies, query }: MockRequest) {
    for (const [name, values] of headers) {
      for (const value of name !== 'cookie' && isSecret(name, '') ? values : []) this.#learnHeader(value);
    }
    for (const [name, values] of cookies) {
      for (const value of /sess|sid|auth|srf/i.test(name) || isSecret(name, '', true) ? values : []) this.#learn(value);
    }
    for (const [name, values] of query) for (const value of values) this.field(name, value, true);
  }

  field(name: string, value: string, isInQuery = false): string {
    return value !== '' && isSecret(name, value, isInQuery) ? this.#learn(value) : this.text(value);
  }

  /** Leaves all else as it is written. `number` is the JSON that stands in for a secret number. */
  body(text: string, number: string): string {
    const redact = isJson(text) ? () => this.#json(text, number) : () => this.text(text);
    const known = this.#known.size;
    const redacted = redact();
    // A credential may be repeated before the place that shows it to be one.
    return this.#known.size === known ? redacted : redact();
  }

  text(original: string): string {
    let text = original;
    for (const shape of SHAPES) {
      text = text.replace(shape, (found, ...rest) => {
        const { lead, name, value } = rest.at(-1) as { lead: string; name?: string; value: string };
        const isFound = name === undefined || isSecret(percentDecode(name), value, /^[?&]/.test(lead));
        return isFound ? lead + this.#learn(percentDecode(value)) : found;
      });
    }
    for (const secret of this.#known) text = text.replaceAll(secret, REDACTED);
    return text;
  }

  #json(text: string, number: string): string {
    const pieces: string[] = [];
    let copied = 0;
    const onLiteralValue: Jsonc.JSONVisitor['onLiteralValue'] = (value, offset, length, _line, _column, pathOf) => {
      const names = pathOf().filter((step) => typeof step === 'string');
      let written: string | undefined;
      if (typeof value === 'number' && isSecret(names.at(-1) ?? '', '')) written = number;
      if (typeof value === 'string' && value !== '') {
        const isUnderSecret = names.some((name, index) => isSecret(name, index === names.length - 1 ? value : ''));
        const redacted = isUnderSecret ? this.#learn(value) : this.text(value);
        if (redacted !== value) written = JSON.stringify(redacted);
      }
      if (written === undefined) return;
      pieces.push(text.slice(copied, offset), written);
      copied = offset + length;
    };
    jsonc().visit(text, { onLiteralValue });
    return pieces.join('') + text.slice(copied);
  }

  #learnHeader(value: string): void {
    const [, scheme = '', credential = value] = /^(\w+) +(\S+)$/.exec(value) ?? [];
    this.#learn(credential);
    if (scheme.toLowerCase() !== 'basic') return;
    // An API key often stands as the user name, with no password.
    const [user = '', ...password] = Buffer.from(credential, 'base64').toString().split(':');
    this.#learn(password.join(':') || user);
  }

  #learn(value: string): string {
    if (isDistinctive(value) && !REDACTED.includes(value) && this.#known.size < MAX_KNOWN) {
      this.#known.add(value).add(encodeURIComponent(value.toWellFormed()));
    }
    return REDACTED;
  }
}
