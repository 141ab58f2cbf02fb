import { quote } from '../../../lib/text/quote.ts';
import { Scanner } from '../../../lib/text/scanner.ts';
import { javaDouble } from '../../../rules/wiremock/java-text.ts';
import { checkTimeOptions } from './helpers/time.ts';

// WireMock uses Handlebars.java, whose syntax and name lookup differ from Handlebars'. This file translates such a
// template into one where every text, name and call goes through `$text`, `$value`, `$path`, `$call` or `$write`. Texts
// and names are stored in tables, to which the translation refers by index.

/** A tag or a subexpression that names a helper or a value. */
export interface CallSite {
  name: string;
  kind: 'inline' | 'block' | 'inverted';
  /** The names of the block parameters, which follow `as`. */
  blockParams: string[];
}

export interface Translated {
  source: string;
  /** The texts, literals and paths that the source refers to by index. */
  constants: unknown[];
  sites: CallSite[];
}

interface OpenBlock {
  name: string;
  /** The block's first argument, as written. */
  subject: string | undefined;
  /** The index in the output at which the block's plain `else` starts. */
  elseAt?: number;
}

const LETTER = 'a-zA-Z\\u0410-\\u044f_$@:\\xc0-\\xff';
const ESCAPED = '\\[(?:\\\\\\]|[^\\]])+\\]';
const PATH = new RegExp(
  `^\\s*((?:\\.\\.?/)*(?:(?:[${LETTER}]|${ESCAPED})(?:[./-]${ESCAPED}|[${LETTER}\\d./-])*|\\.\\.?))`,
);
const HASH_KEY = /^\s*([\w$:.-]+)\s*=/;
// A quote after a backslash also ends the string, if no other quote follows.
const STRING = /^\s*(?:"((?:\\"|[^"])*)"|'((?:\\'|[^'])*)')/;
const BLOCK_PARAMS = /^\s*as\s*\|([^|]+)\|/;

function unknownHelper(name: string): SyntaxError {
  const cure = name.includes('.') ? 'write an index as "items.[0]"' : 'correct its name, or add it with a plugin';
  return new SyntaxError(`there is no helper ${quote(name)}; ${cure}`);
}

class Translator {
  readonly #scanner: Scanner;
  readonly #isHelper: (name: string) => boolean;
  readonly #output: string[] = [];
  readonly #constants: unknown[] = [];
  readonly #sites: CallSite[] = [];
  readonly #open: OpenBlock[] = [];
  /** Whether the text so far leaves a JSON string open. */
  #isInString = false;

  constructor(scanner: Scanner, isHelper: (name: string) => boolean) {
    this.#scanner = scanner;
    this.#isHelper = isHelper;
  }

  /** `start` and `end` are the texts before the first tag and after the last, which WireMock leaves unchanged. */
  translate(start: string, end: string): Translated {
    const scanner = this.#scanner;
    this.#text(start);
    while (scanner.rest !== '') {
      const text = scanner.take(/^(?!\\?\{\{)[\s\S]+?(?=\\?\{\{|$)/)?.[0];
      if (text !== undefined) this.#text(scanner.sees(/^\{\{~/) ? text.trimEnd() : text);
      else if (scanner.take(/^\\/)) this.#text(scanner.need(/^[\s\S]*?(?:\}\}|$)/)[0]);
      else if (scanner.take(/^\{\{\{\{/)) this.#rawBlock();
      else if (!scanner.take(/^\{\{(?:!--[\s\S]*?--|![\s\S]*?)\}\}/)) this.#tag();
    }
    const unclosed = this.#open.at(-1);
    if (unclosed) throw new SyntaxError(`the block ${quote(unclosed.name)} is never closed`);
    this.#text(end);
    return { source: this.#output.join(''), constants: this.#constants, sites: this.#sites };
  }

  #constant(helper: string, value: unknown): string {
    return `${helper} ${this.#constants.push(value) - 1}`;
  }

  #text(text: string): void {
    for (const [found] of text.matchAll(/\\.|"/gs)) if (found === '"') this.#isInString = !this.#isInString;
    if (text !== '') this.#output.push(`{{${this.#constant('$text', text)}}}`);
  }

  #tag(): void {
    const scanner = this.#scanner;
    const [, sign = ''] = scanner.need(/^\{\{~?(#[*>]|[{&#^/>]|\s*else(?![\w.-]))?/);
    if (sign === '/') this.#close();
    else if (sign.endsWith('else') || (sign === '^' && scanner.sees(/^\s*~?\}\}/))) this.#else();
    else if (/^[#^]/.test(sign)) this.#output.push(`{{#${this.#block(sign)}}}`);
    else if (sign === '>') this.#output.push(`{{$write (${this.#partial('inline').code}) false}}`);
    else this.#output.push(`{{$write (${this.#call('inline').code}) ${this.#isInString && sign === ''}}}`);
    if (sign !== '{' && scanner.sees(/^\s*\}\}\}/))
      throw new SyntaxError('put a space between "}}" and a "}" that follows it');
    if (scanner.need(sign === '{' ? /^\s*\}(~?)\}\}/ : /^\s*(~?)\}\}/)[1]) scanner.take(/^\s+/);
  }

  #block(sign: string): string {
    const { code, ...block } =
      sign === '#>' ? this.#partial('block') : this.#call(sign === '^' ? 'inverted' : 'block', sign === '#*');
    this.#open.push(block);
    return code;
  }

  #rawBlock(): void {
    const { code } = this.#call('block');
    this.#output.push(`{{#${code}}}`);
    this.#text(this.#scanner.need(/^\s*\}{4}([\s\S]*?)\{{4}\/[^{}]*\}{4}/)[1] ?? '');
    this.#output.push('{{/$call}}');
  }

  #else(): void {
    const block = this.#open.at(-1);
    if (!block) throw new SyntaxError('"else" stands outside any block');
    // If a block has two `else` sections, the last one wins.
    if (block.elseAt !== undefined) this.#output.length = block.elseAt;
    const isChained = !this.#scanner.sees(/^\s*~?\}\}/);
    if (isChained) delete block.elseAt;
    else block.elseAt = this.#output.length;
    this.#output.push(isChained ? `{{else ${this.#call('block').code}}}` : '{{else}}');
  }

  #close(): void {
    const [[, name = ''], block] = [this.#scanner.need(PATH), this.#open.pop()];
    if (block?.name !== name)
      throw new SyntaxError(`${quote(name)} closes ${block ? `the block ${quote(block.name)}` : 'no block'}`);
    this.#output.push('{{/$call}}');
  }

  #site(name: string, kind: CallSite['kind'], parts: string[]): string {
    const blockParams = (kind !== 'inline' && this.#scanner.take(BLOCK_PARAMS)?.[1]?.trim().split(/\s+/)) || [];
    return ['$call', this.#sites.push({ name, kind, blockParams }) - 1, ...parts].join(' ');
  }

  /** `{{> name}}` becomes a call of the helper `>`. */
  #partial(kind: CallSite['kind']): OpenBlock & { code: string } {
    const name = this.#scanner.take(PATH)?.[1];
    const first = name === undefined ? this.#argument() : `(${this.#constant('$value', name)})`;
    return { name: name ?? '', subject: undefined, code: this.#site('>', kind, [first, ...this.#arguments()]) };
  }

  #call(kind: CallSite['kind'], isDecorator = false, needsHelper = false): OpenBlock & { code: string } {
    const [, name = ''] = this.#scanner.need(PATH);
    const subject = PATH.exec(this.#scanner.rest)?.[1];
    const strings: Record<string, string> = {};
    const parts = this.#arguments(strings);
    // Only calls outside blocks are checked, since a call inside one may never run.
    if (this.#open.length === 0) checkTimeOptions(name, strings);
    const helper = isDecorator ? `*${name}` : name;
    if ((parts.length > 0 || needsHelper) && !this.#isHelper(helper)) throw unknownHelper(name);
    // Directly inside `{{#with a}}`, Handlebars.java reads `a.b` as `this.a.b`.
    const outer = this.#open.at(-1);
    const isOwn =
      kind === 'inline' && parts.length === 0 && outer?.name === 'with' && `${name}.`.startsWith(`${outer.subject}.`);
    return { name, subject, code: this.#site(isOwn ? `this.${name}` : helper, kind, kind === 'inverted' ? [] : parts) };
  }

  /** `strings` collects the options that are written out as strings. */
  #arguments(strings: Record<string, string> = {}): string[] {
    const scanner = this.#scanner;
    const parts: string[] = [];
    while (!scanner.sees(/^\s*[)~}]/) && !scanner.sees(HASH_KEY) && !scanner.sees(BLOCK_PARAMS))
      parts.push(this.#argument());
    for (let key = scanner.take(HASH_KEY); key; key = scanner.take(HASH_KEY)) {
      const [[, name = ''], isString] = [key, scanner.sees(STRING)];
      parts.push(`[${name}]=${this.#argument()}`);
      if (isString) strings[name] = this.#constants.at(-1) as string;
    }
    return parts;
  }

  #argument(): string {
    const scanner = this.#scanner;
    if (scanner.take(/^\s*\(/)) {
      const { code } = this.#call('inline', false, true);
      scanner.need(/^\s*\)/);
      return `(${code})`;
    }
    const [string, double, single] = scanner.take(STRING) ?? [];
    if (string) {
      const text = (double ?? single ?? '').replaceAll(double === undefined ? "\\'" : '\\"', string.slice(-1));
      return `(${this.#constant('$value', text.replace(/\\$/, ''))})`;
    }
    const [, digits] = scanner.take(/^\s*(-?\d*\.?\d+)/) ?? [];
    if (digits === undefined) {
      const [, path = ''] = scanner.need(PATH);
      return /^(?:true|false)$/.test(path) ? path : `(${this.#constant('$path', path)})`;
    }
    const number = Number(digits);
    return `(${this.#constant('$value', !digits.includes('.') && number === (number | 0) ? number : javaDouble(number))})`;
  }
}

/** Throws an error that says what is wrong, and in which line. */
export function translateTemplate(source: string, isHelper: (name: string) => boolean): Translated {
  const [start, end] = [source.indexOf('{{'), source.lastIndexOf('}}') + 2];
  if (end < start + 4) throw new SyntaxError('its last "{{" is never closed');
  const scanner = new Scanner(source.slice(start, end));
  try {
    return new Translator(scanner, isHelper).translate(source.slice(0, start), source.slice(end));
  } catch (error) {
    const line = source.slice(0, end - scanner.rest.length).split('\n').length;
    throw new SyntaxError(`line ${line}: ${(error as Error).message}`);
  }
}
