import type { Json } from '../../../json/value.ts';
import {
  type Call,
  type Expression,
  isPath,
  type Path,
  literalOf as syntaxLiteral,
} from '../../../responses/template/syntax.ts';
import { quote } from '../../../text/quote.ts';
import { HELPERS } from './helpers.ts';
import { REQUEST } from './request.ts';
import { call, literalOf, memberOf, NOTHING, type Value } from './value.ts';

/** What names mean at one place in a template. */
export interface Names {
  /** What the template calls the request. */
  root: string;
  parameters: Json;
  /** Those that have been assigned so far, in any block. */
  variables: Map<string, Value>;
  blockParams: ReadonlyMap<string, Value>;
  /** How many `each` and `with` it is inside. There, a bare name is a member of an item. */
  depth: number;
}

export const nameOf = ({ path }: Call): string => (isPath(path) ? path.original : String(syntaxLiteral(path)));

function pathValue({ data, parts, depth, original }: Path, names: Names): Value {
  const [head = '', ...rest] = data && parts[0] === 'root' ? parts.slice(1) : parts;
  if (data && parts[0] !== 'root') {
    if (!/^@(?:index|key|first|last)$/.test(original)) throw new Error(`${original} is not available`);
    return { code: original };
  }
  const isOwn = /^(?:this\b|\.\/)/.test(original);
  let start = isOwn ? undefined : (names.blockParams.get(head) ?? names.variables.get(head));
  if (!start && !isOwn && head === names.root) start = REQUEST;
  if (!start && !isOwn && head === 'parameters') start = literalOf(names.parameters);
  if (start) return rest.reduce(memberOf, start);
  // Java's Handlebars goes on to the items of the blocks around.
  const levels = Array.from({ length: isOwn ? Math.min(1, names.depth) : names.depth - depth }, (_, up) => depth + up);
  const found = levels.map((up) => parts.reduce(memberOf, { code: `${'../'.repeat(up)}this` }).code);
  return found.length === 0 ? NOTHING : { code: found.reduce((inner, outer) => call('default', inner, outer)) };
}

export function expressionOf(node: Expression, names: Names): Value {
  if (node.type === 'SubExpression') return callValue(node as Call, names).value;
  if (!isPath(node)) return literalOf((syntaxLiteral(node) ?? null) as Json);
  return callValue({ type: node.type, loc: node.loc, path: node, params: [] }, names).value;
}

/** `content` is the text of its block. With `variable`, the call writes nothing, and gives that variable its value. */
export function callValue(node: Call, names: Names, content?: Value): { value: Value; variable?: string | undefined } {
  const name = nameOf(node);
  if (node.params.length === 0 && !node.hash && !content) {
    const isTaken = names.variables.has(name) || names.blockParams.has(name) || (names.depth > 0 && name === 'date');
    const isHelper = /^(?:now|date|random(?:Value|Int|Decimal)|escapejsonbody|hostname|systemValue)$/.test(name);
    if (isTaken || !isHelper)
      return { value: isPath(node.path) ? pathValue(node.path, names) : expressionOf(node.path, names) };
  }
  const helper = HELPERS.get(name);
  if (!helper) throw new Error(`the helper ${quote(name)} is not available`);
  const values = [...(content ? [content] : []), ...node.params.map((one) => expressionOf(one, names))];
  const named = Object.fromEntries((node.hash?.pairs ?? []).map(({ key, value }) => [key, expressionOf(value, names)]));
  const stray = Object.keys(named).find((key) => !helper.named?.includes(key));
  if (stray !== undefined) throw new Error(`${name} with ${stray}= is not available`);
  const result = helper.translate(values, named);
  const variable = (named.assign ?? values[helper.assignsAt ?? -1])?.literal;
  return {
    value: typeof result === 'string' ? { code: result } : result,
    variable: variable === undefined ? undefined : String(variable),
  };
}
