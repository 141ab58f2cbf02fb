import type { Json } from '../../../json/value.ts';
import { parseTemplate } from '../../../responses/template/engine.ts';
import { type Call, isText, type Program, type Statement } from '../../../responses/template/syntax.ts';
import { callValue, expressionOf, type Names, nameOf } from './expressions.ts';
import { HELPERS } from './helpers.ts';
import { call, literalOf, single, type Value } from './value.ts';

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

/** Writes one template anew, in our helpers. */
class Writer {
  readonly #isJson: boolean;
  #isInString = false;
  #variableCount = 0;

  constructor(isJson: boolean) {
    this.#isJson = isJson;
  }

  /** A variable lasts to the end of the statements that assign it. */
  statements(nodes: Statement[], outer: Names): string {
    let names = outer;
    let [text, closers] = ['', ''];
    for (const node of nodes) {
      const made = this.#statement(node, names);
      if (typeof made === 'string') {
        text += made;
        continue;
      }
      const { variable, value } = made;
      // One that is more than its code is plain to repeat. Any other may be random, and so is worked out once.
      const own = value.member ? undefined : this.#newName();
      names.assigned.add(variable);
      names = { ...names, variables: new Map(names.variables).set(variable, own ? { ...value, code: own } : value) };
      text += own ? `{{#let ${value.code} as |${own}|}}` : '{{!}}';
      if (own) closers += '{{/let}}';
    }
    return text + closers;
  }

  #newName(): string {
    return `v${++this.#variableCount}`;
  }

  #statement(node: Statement, names: Names): string | { variable: string; value: Value } {
    if (isText(node)) {
      for (const [found] of node.value.matchAll(/\\.|"/gs)) if (found === '"') this.#isInString = !this.#isInString;
      return node.value.replaceAll('{{', '\\{{').replace(/(?<!\\)\\$/, '\\\\');
    }
    if (node.type === 'CommentStatement') return '{{!}}';
    if (node.type !== 'MustacheStatement' && node.type !== 'BlockStatement')
      throw new Error('partials are not available');
    const block = node.type === 'BlockStatement' ? (node as Block) : undefined;
    const name = nameOf(node as Call);
    if (block && name === 'assign') {
      return {
        variable: String(expressionOf(block.params[0] ?? block.path, names).literal),
        value: contentOf(block.program, names),
      };
    }
    // It only changes whitespace.
    if (block && name === 'formatJson') return this.statements(block.program.body, names);
    const helper = HELPERS.get(name);
    if (block && (!helper || helper.isTest)) return this.#block(block, name, names);
    const { value, variable } = callValue(node as Call, names, block && contentOf(block.program, names));
    if (variable !== undefined) return { variable, value };
    const code = single(value);
    const inner = code.startsWith('(') ? code.slice(1, -1) : /^(?:@|this|v\d|\.)/.test(code) ? code : `concat ${code}`;
    const isEscaped = this.#isJson && this.#isInString && (node as hbs.AST.MustacheStatement).escaped !== false;
    return isEscaped ? `{{${inner}}}` : `{{{${inner}}}}`;
  }

  #block(node: Block, name: string, names: Names): string {
    const isOwn = /^(?:if|unless|each|with)$/.test(name);
    const [subject] = node.params;
    if (!isOwn && !HELPERS.has(name)) throw new Error(`the block ${JSON.stringify(name)} is not available`);
    const value = isOwn ? expressionOf(subject ?? node.path, names) : callValue(node, names).value;
    const moves = name === 'each' || name === 'with';
    const params = (node.program.blockParams ?? []).map((param): [string, Value] => [param, { code: this.#newName() }]);
    const inner = { ...names, hasItem: names.hasItem || moves, variables: new Map([...names.variables, ...params]) };
    const as = params.length > 0 ? ` as |${params.map(([, { code }]) => code).join(' ')}|` : '';
    const keyword = isOwn ? name : 'if';
    const wasInString = this.#isInString;
    const program = this.statements(node.program.body, inner);
    if (node.inverse) this.#isInString = wasInString;
    const inverse = node.inverse ? `{{else}}${this.statements(node.inverse.body, names)}` : '';
    return `{{#${keyword} ${name === 'with' ? single(value) : value.code}${as}}}${program}${inverse}{{/${keyword}}}`;
  }
}

/** The text of a block, as one value. */
function contentOf({ body }: Program, names: Names): Value {
  const parts = body.map((node) => {
    if (isText(node)) return literalOf(node.value).code;
    if (node.type !== 'MustacheStatement')
      throw new Error('a block whose text is used as a value can hold no other block');
    return single(callValue(node as Call, names).value);
  });
  return { code: call('concat', ...(parts.length > 0 ? parts : ['""'])) };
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
  const names = { root, parameters, variables: new Map(), assigned: new Set<string>(), hasItem: false };
  const text = new Writer(isJson).statements(parseTemplate(readable, { ignoreStandalone: true }).body, names);
  // Ours drops a line that holds one tag alone, and WireMock's keeps it.
  return text.replace(/^[ \t]*\{\{(?:[#/!]|else)(?:(?!\}\}).)*\}\}(?=[ \t]*\r?$)/gm, '$&{{!}}');
}
