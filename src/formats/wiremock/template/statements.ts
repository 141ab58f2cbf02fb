import type { Json } from '../../../json/value.ts';
import { parseTemplate } from '../../../responses/template/engine.ts';
import { type Call, isText, type Program, type Statement } from '../../../responses/template/syntax.ts';
import { callValue, expressionOf, type Names, nameOf } from './expressions.ts';
import { HELPERS } from './helpers.ts';
import { call, single, stringCode, type Value } from './value.ts';

export interface Setting {
  /** What the template calls the request. */
  root: string;
  parameters: Json;
  /** It makes JSON. A value between quotes is escaped then, where WireMock would break the document. */
  isJson?: boolean;
  /** It is the text of a `jsonBody`, in which its expressions were escaped too. */
  isInJsonText?: boolean;
}

type Block = hbs.AST.BlockStatement;

const MUSTACHES = /\{\{(?:[^'"}]|'[^']*'|\\?"(?:[^"\\]|\\[^"])*\\?")*\}\}/g;

/** A call loses its parentheses, and a literal needs a helper. */
const bare = (code: string): string =>
  code.startsWith('(') ? code.slice(1, -1) : /^(?:@|this|v\d|\.)/.test(code) ? code : `concat ${code}`;

/** Writes one template anew, in our helpers. */
class Writer {
  #isJson: boolean;
  #isInString = false;
  #nameCount = 0;

  constructor(isJson: boolean) {
    this.#isJson = isJson;
  }

  statements({ body }: Program, names: Names): string {
    return body.map((node) => this.#statement(node, names)).join('');
  }

  #newName(): string {
    return `v${++this.#nameCount}`;
  }

  #statement(node: Statement, names: Names): string {
    if (isText(node)) {
      for (const [found] of node.value.matchAll(/\\.|"/gs)) if (found === '"') this.#isInString = !this.#isInString;
      return node.value.replaceAll('{{', '\\{{').replace(/(?<!\\)\\$/, '\\\\');
    }
    if (node.type === 'CommentStatement') return '{{!}}';
    if (node.type === 'MustacheStatement') return this.#call(node as Call, names, undefined);
    if (node.type !== 'BlockStatement') throw new Error('partials are not available');
    const block = node as Block;
    const name = nameOf(block);
    // It only changes whitespace.
    if (name === 'formatJson') return this.statements(block.program, names);
    if (name === 'arrayJoin') return this.#joined(block, names);
    const helper = HELPERS.get(name);
    if (!helper || helper.isTest) return this.#block(block, name, names);
    if (block.program.blockParams)
      throw new Error(`the block ${JSON.stringify(name)} with parameters is not available`);
    const [own, wasJson, wasInString] = [stringCode(this.#newName()), this.#isJson, this.#isInString];
    this.#isJson = false;
    const captured = `{{#capture ${own}}}${this.statements(block.program, names)}{{/capture}}`;
    [this.#isJson, this.#isInString] = [wasJson, wasInString];
    return captured + this.#call(block, names, { code: call('get', own) });
  }

  /** `content` is the text of its block. */
  #call(node: Call, names: Names, content: Value | undefined): string {
    const { value, variable } = callValue(node, names, content);
    if (variable === undefined) return this.#output(single(value), (node as { escaped?: boolean }).escaped !== false);
    // One with members of its own only reads the request, and is repeated where it is used.
    const name = stringCode(`$${variable}`);
    names.variables.set(
      variable,
      value.member ? value : { code: call('get', name), isFirstOfList: value.isFirstOfList ?? false },
    );
    return value.member ? '{{!}}' : `{{set ${name} ${value.code}}}`;
  }

  #output(code: string, mayEscape: boolean): string {
    return this.#isJson && this.#isInString && mayEscape ? `{{${bare(code)}}}` : `{{{${bare(code)}}}}`;
  }

  #joined(node: Block, names: Names): string {
    const [separator, list] = node.params.map((one) => expressionOf(one, names));
    if (!separator || !list || node.hash) throw new Error('the block "arrayJoin" takes a separator and a list');
    return this.#section(
      'each',
      list,
      node,
      names,
      `{{#unless @last}}${this.#output(single(separator), false)}{{/unless}}`,
    );
  }

  #block(node: Block, name: string, names: Names): string {
    if (HELPERS.has(name)) return this.#section('if', callValue(node, names).value, node, names);
    if (!/^(?:if|unless|each|with)$/.test(name)) throw new Error(`the block ${JSON.stringify(name)} is not available`);
    return this.#section(name, expressionOf(node.params[0] ?? node.path, names), node, names);
  }

  #section(keyword: string, value: Value, node: Block, names: Names, ending = ''): string {
    const params = (node.program.blockParams ?? []).map((param, index): [string, Value] => {
      const code = this.#newName();
      return [param, (index === 0 && keyword === 'each' && value.item?.(code)) || { code }];
    });
    const depth = names.depth + Number(keyword === 'each' || keyword === 'with');
    const inner = { ...names, depth, blockParams: new Map([...names.blockParams, ...params]) };
    const as = params.length > 0 ? ` as |${params.map(([, { code }]) => code).join(' ')}|` : '';
    const wasInString = this.#isInString;
    const program = this.statements(node.program, inner);
    if (node.inverse) this.#isInString = wasInString;
    const inverse = node.inverse ? `{{else}}${this.statements(node.inverse, names)}` : '';
    const subject = keyword === 'with' ? single(value) : (value.list ?? value.code);
    return `{{#${keyword} ${subject}${as}}}${program}${ending}${inverse}{{/${keyword}}}`;
  }
}

/** Throws an error that names what cannot be translated. */
export function translateTemplate(source: string, { root, parameters, isJson = false, isInJsonText }: Setting): string {
  const readable = source.replace(MUSTACHES, (written) => {
    const mustache = isInJsonText ? written.replace(/\\(["\\])/g, '$1') : written;
    // Java's Handlebars also takes an index without brackets.
    return mustache.replace(/'[^']*'|"[^"]*"|\[[^\]]*\]|(?<=[a-zA-Z_\]][\w-]*(?:\.\d+)*\.)(\d+)\b/g, (found, index) =>
      index ? `[${index}]` : found,
    );
  });
  const names = { root, parameters, variables: new Map(), blockParams: new Map(), depth: 0 };
  const text = new Writer(isJson).statements(parseTemplate(readable, { ignoreStandalone: true }), names);
  // Ours drops a line that holds one tag alone, and WireMock's keeps it.
  return text.replace(/^[ \t]*\{\{(?:[#/!]|else)(?:(?!\}\}).)*\}\}(?=[ \t]*\r?$)/gm, '$&{{!}}');
}
