import type * as Yaml from 'yaml';
import { lazy, lazyPackage } from '../lazy.ts';
import { type Built, type BuiltMap, EarlyMaps } from '../private-apis/yaml-early-maps.ts';
import { lineFinder } from '../text/lines.ts';
import { markEmpty, wasLeftEmpty } from './empty-values.ts';
import { ExactNumber, JSON_NUMBER } from './exact-number.ts';
import { assertFitsInHeap } from './memory-budget.ts';
import { LineSyntaxError, numberAsWritten } from './parse.ts';
import { assertDepth, isObject, type Json, objectOf, stringifyJson } from './value.ts';

const yaml = lazyPackage<typeof Yaml>('yaml');

/** Aliases may expand a document to this many characters plus `GROWTH_FACTOR` times its own length. */
const FREE_GROWTH = 8_000_000;
const GROWTH_FACTOR = 20;
const NODE_SIZE = 8;

/** In a shorter text, building maps early saves too little memory to be worth the time. */
const LARGE_TEXT = 100_000;

/** Nesting is limited because the library recurses, and a stack overflow inside it can end the process. */
const MAX_NESTING = 256;

function throwAt(text: string, offset: number, message: string): never {
  const line = lineFinder(text)(offset);
  const column = offset - text.lastIndexOf('\n', offset - 1);
  throw new LineSyntaxError(`${message} at line ${line}, column ${column}`, line);
}

/** Estimates the library's memory for a lexeme. A double-quoted string costs more, since it is built piecemeal. */
const bytesFor = (lexeme: string): number => 550 + lexeme.length * (lexeme.startsWith('"') ? 48 : 4);

function* tokensIn(text: string, earlyMaps?: EarlyMaps): Generator<Yaml.CST.Token> {
  const parser = new (yaml().Parser)();
  let bytes = 0;
  for (const lexeme of new (yaml().Lexer)().lex(text)) {
    bytes += bytesFor(lexeme);
    assertFitsInHeap(bytes);
    yield* parser.next(lexeme);
    earlyMaps?.update(parser, lexeme);
    if (parser.stack.length > MAX_NESTING)
      throwAt(text, parser.offset, `it is nested more than ${MAX_NESTING} levels deep`);
  }
  yield* parser.end();
}

/** The library's check for duplicate keys is turned off, because it takes quadratic time. */
const composer = (): Yaml.Composer =>
  new (yaml().Composer)({ resolveKnownTags: false, uniqueKeys: false, keepSourceTokens: true });

/** Early maps share one composer, since V8 keeps each composer and its last nodes until a full garbage collection. */
const earlyComposer = lazy(composer);

/** Parses the text, and returns the documents in it that are not empty. */
function documentsIn(text: string, earlyMaps?: EarlyMaps): Yaml.Document.Parsed[] {
  const documents = [...composer().compose(tokensIn(text, earlyMaps), true, text.length)];
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error) throwAt(text, error.pos[0], error.message);
  return documents.filter(({ contents }) => contents && !(yaml().isScalar(contents) && contents.value === null));
}

/** Converts nodes to JSON. The library's own conversion takes quadratic time with many aliases, and limits them. */
class Builder {
  readonly #text: string;
  readonly #anchors = new Map<string, Built>();
  readonly #earlyMaps: EarlyMaps;
  #size = 0;

  constructor(text: string, earlyMaps: EarlyMaps) {
    this.#text = text;
    this.#earlyMaps = earlyMaps;
  }

  /** Builds a map before the rest of its document. `undefined` leaves the map and its errors to the main pass. */
  static early(text: string, earlyMaps: EarlyMaps, map: Yaml.CST.BlockMap): BuiltMap | undefined {
    // Whether a map may start in the middle of a line depends on what is around it.
    if (!/^[ -]*$/.test(text.slice(text.lastIndexOf('\n', map.offset) + 1, map.offset))) return undefined;
    const [document] = [...earlyComposer().compose([{ type: 'document', offset: map.offset, start: [], value: map }])];
    if (!document || document.errors.length > 0) return undefined;
    const builder = new Builder(text, earlyMaps);
    return { value: builder.value(document.contents), size: builder.#size, end: document.contents?.range[2] ?? 0 };
  }

  value(node: unknown): Json {
    const { isAlias, isMap, isSeq, isNode } = yaml();
    if (!isNode(node)) return null;
    if (isAlias(node)) return this.#alias(node);
    if (/^!./.test(node.tag ?? '')) this.#refuse(node, `the tag ${node.tag} is unknown`);
    const before = this.#size;
    this.#size += NODE_SIZE;
    const value = isMap(node)
      ? this.#object(node)
      : isSeq(node)
        ? node.items.map((item) => this.value(item))
        : this.#scalar(node as Yaml.Scalar);
    if (node.anchor) this.#anchors.set(node.anchor, { value, size: this.#size - before });
    return value;
  }

  #scalar({ value, source = '', srcToken }: Yaml.Scalar): Json {
    const early = this.#earlyMaps.take(srcToken);
    this.#size += early?.size ?? source.length;
    if (early) return early.value;
    return typeof value === 'number' ? numberOf(source) : (value as Json);
  }

  #alias(node: Yaml.Alias): Json {
    const anchor =
      this.#anchors.get(node.source) ??
      this.#refuse(node, `the alias *${node.source} has no anchor that ends before it`);
    this.#size += anchor.size;
    if (this.#size > FREE_GROWTH + GROWTH_FACTOR * this.#text.length)
      this.#refuse(node, 'its aliases make it too large');
    return anchor.value;
  }

  #object({ items }: Yaml.YAMLMap): Json {
    const members = new Map<string, Json>();
    const own = new Set<string>();
    const empty = new Set<string>();
    for (const { key, value } of items) {
      const name = nameOf(this.value(key));
      const item = this.value(value);
      if (name === '<<' && (key as Yaml.Scalar).type === 'PLAIN') {
        for (const merged of [item].flat()) {
          if (!isObject(merged)) this.#refuse(key as Yaml.Node, 'only a map can be merged');
          for (const [other, inherited] of Object.entries(merged)) {
            if (members.has(other)) continue;
            members.set(other, inherited);
            if (wasLeftEmpty(merged, other)) empty.add(other);
          }
        }
      } else if (own.size === own.add(name).size)
        this.#refuse(key as Yaml.Node, `the key ${JSON.stringify(name)} is given twice`);
      else {
        members.set(name, item);
        if (item === null && !(value as Yaml.Scalar | null)?.source) empty.add(name);
        else empty.delete(name);
      }
    }
    return markEmpty(objectOf(members), empty);
  }

  #refuse(node: Yaml.Node | null, message: string): never {
    return throwAt(this.#text, node?.range?.[0] ?? 0, message);
  }
}

function nameOf(key: Json): string {
  if (key instanceof ExactNumber) return key.written;
  return typeof key === 'object' && key ? stringifyJson(key) : String(key ?? '');
}

const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** Keeps the order of keys and the spelling of numbers. A text with several documents gives a list. */
export function parseYaml(written: string, buildsEarly = written.length > LARGE_TEXT): Json {
  const text = withLineFeeds(written);
  const earlyMaps: EarlyMaps = new EarlyMaps((map) => Builder.early(text, earlyMaps, map));
  const builder = new Builder(text, earlyMaps);
  const values = documentsIn(text, buildsEarly ? earlyMaps : undefined).map(({ contents }) => builder.value(contents));
  if (!earlyMaps.isAllTaken) return parseYaml(written, false);
  const value = values.length > 1 ? values : (values[0] ?? null);
  assertDepth(value);
  return value;
}

/** Returns a function that finds the line of the deepest node that exists along a path. */
export function yamlLocator(written: string): (steps: string[]) => number {
  const text = withLineFeeds(written);
  const { isMap, isSeq, isScalar } = yaml();
  const roots = documentsIn(text).map(({ contents }) => contents);
  const lineAt = lineFinder(text);
  return (steps) => {
    let node: unknown = roots.length > 1 ? roots[Number(steps[0])] : roots[0];
    let deepest = node;
    for (const step of steps.slice(roots.length > 1 ? 1 : 0)) {
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && (key.source ?? key.value) === step)
        : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      deepest = pair?.key ?? node ?? deepest;
    }
    return lineAt((deepest as Yaml.Node | undefined)?.range?.[0] ?? 0);
  };
}

/** YAML also has `0x10`, `+1`, `.5` and `007`. JSON has nothing for `.inf` and `.nan`, so they stay text. */
function numberOf(source: string): Json {
  if (JSON_NUMBER.test(source)) return numberAsWritten(source);
  if (/^0[xo][\da-f]+$/i.test(source)) return new ExactNumber(String(BigInt(source)), source);
  const [, sign, whole, fraction, exponent = ''] = /^(?:\+|(-))?(\d*)\.?(\d*)(e[+-]?\d+)?$/i.exec(source) ?? [];
  if (whole === undefined) return source;
  return new ExactNumber(`${sign ?? ''}${BigInt(whole)}${fraction ? `.${fraction}` : ''}${exponent}`, source);
}
