import { plural, quote } from '../../lib/text/quote.ts';
import { likelyIntendedName } from '../../lib/text/similarity.ts';
import { REQUEST_FIELDS } from './context.ts';
import type { Helper } from './helper.ts';
import { type CallNode, literalOf, type NameScope, type Path } from './syntax.ts';

export type Signature = Pick<Helper, 'takes' | 'named' | 'check'>;

export function unknownHelperMessage(name: string, names: string[]): string {
  const suggestion = REQUEST_FIELDS.includes(name)
    ? `request.${name}`
    : likelyIntendedName(name, [...names, 'request']);
  return `unknown helper ${quote(name)}; ${suggestion ? `did you mean "${suggestion}"?` : `the helpers are ${names.toSorted().join(', ')}`}`;
}

export function findArgumentError(node: CallNode, name: string, signature: Signature): string | undefined {
  const { takes, named = [], check } = signature;
  const [least, most] = takes;
  const { length } = node.params;
  if (length < least || length > most) {
    const bound = length < least ? 'at least ' : 'at most ';
    return `${name} takes ${least === most ? '' : bound}${plural(length < least ? least : most, 'argument')}, not ${length}`;
  }
  const pairs = node.hash?.pairs ?? [];
  const unknown = pairs.find(({ key }) => !named.includes(key));
  if (unknown) {
    return `${name} takes no ${quote(unknown.key)}${named.length > 0 ? `, only ${named.join(' and ')}` : ''}`;
  }
  try {
    check?.(node.params.map(literalOf), Object.fromEntries(pairs.map(({ key, value }) => [key, literalOf(value)])));
    return undefined;
  } catch (error) {
    return `${name}: ${(error as Error).message}`;
  }
}

/** Returns a warning if a path will probably resolve to nothing. */
export function warningForPath(path: Path, scope: NameScope, captureNames: readonly string[]): string | undefined {
  const { data, parts, original } = path;
  if (data && parts[0] !== 'root') return undefined;
  const [head, field, name] = data ? parts.slice(1) : parts;
  if (head === undefined || (!data && scope.blockParams.includes(head))) return undefined;
  const isKnownField = REQUEST_FIELDS.includes(field ?? '');
  if (!data && !scope.isRoot) {
    return isKnownField && original.startsWith('request.') ? `inside this block, write "@root.${original}"` : undefined;
  }
  const empty = `${quote(original)} is always empty`;
  if (head !== 'request') return `${empty}; a template only sees "request"`;
  if (field !== undefined && !isKnownField) return `${empty}; a request has ${REQUEST_FIELDS.join(', ')}`;
  const isUncaptured = field === 'params' && name !== undefined && !captureNames.includes(name);
  return isUncaptured ? `${empty}; no path of this mock captures ${quote(name)}` : undefined;
}
