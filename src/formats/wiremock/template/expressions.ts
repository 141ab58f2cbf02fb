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
import { literalOf, memberOf, type Value } from './value.ts';

/** What names mean at one place in a template. */
export interface Names {
  /** What the template calls the request. */
  root: string;
  parameters: Json;
  variables: ReadonlyMap<string, Value>;
  /** Every variable that has been given a value so far, in any block. */
  assigned: Set<string>;
  /** Inside `each` or `with`, where a bare name is a member of the item. */
  hasItem: boolean;
}

export const nameOf = ({ path }: Call): string => (isPath(path) ? path.original : String(syntaxLiteral(path)));

function pathValue({ data, parts, depth, original }: Path, names: Names): Value {
  const [head = '', ...rest] = data && parts[0] === 'root' ? parts.slice(1) : parts;
  if (data && parts[0] !== 'root') {
    if (!/^@(?:index|key|first|last)$/.test(original)) throw new Error(`${original} is not available`);
    return { code: original };
  }
  const isOwn = /^(?:this\b|\.\/)/.test(original);
  let start = isOwn ? undefined : names.variables.get(head);
  if (!start && !isOwn && head === names.root) start = REQUEST;
  if (!start && !isOwn && head === 'parameters') start = literalOf(names.parameters);
  if (start) return rest.reduce(memberOf, start);
  if (!isOwn && names.assigned.has(head)) throw new Error(`${quote(head)} is used outside the block that assigns it`);
  return names.hasItem ? parts.reduce(memberOf, { code: `${'../'.repeat(depth)}this` }) : { code: 'null' };
}

export function expressionOf(node: Expression, names: Names): Value {
  if (isPath(node)) return pathValue(node, names);
  if (node.type === 'SubExpression') return callValue(node as Call, names).value;
  return literalOf((syntaxLiteral(node) ?? null) as Json);
}

/** `content` is that of its block. With `variable`, the call writes nothing, and gives that variable its value. */
export function callValue(node: Call, names: Names, content?: Value): { value: Value; variable?: string | undefined } {
  const name = nameOf(node);
  const helper = names.variables.has(name) && node.params.length === 0 ? undefined : HELPERS.get(name);
  const isBare = node.params.length === 0 && !node.hash && !content;
  if (isBare && !(helper && /^(?:now|date|random)/.test(name) && !(names.hasItem && name === 'date'))) {
    if (/^(?:hostname|systemValue)$/.test(name)) throw new Error(`the helper ${quote(name)} is not available`);
    return { value: expressionOf(node.path, names) };
  }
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
