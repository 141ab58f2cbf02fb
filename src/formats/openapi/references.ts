import { posix } from 'node:path';
import { pointerTo, stepsOf } from '../../lib/json/pointer.ts';
import { isObject, type Json, member } from '../../lib/json/value.ts';
import { unlessInvalid, ValidationError } from '../../lib/schema/validation-error.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { quote } from '../../lib/text/quote.ts';
import { Field } from '../common/field.ts';
import type { ImportContext } from '../translation.ts';
import { Identifiers } from './identifiers.ts';

/** Returns a field's file, or '' for the main one. A pointer into another file starts with its path and `#`. */
const fileOf = ({ pointer }: Field): string => (pointer.startsWith('/') ? '' : (pointer.split('#')[0] ?? ''));

export const isRemote = (uri: string): boolean => /^(?:[a-z][\w+.-]+:|\/\/)/i.test(uri);

/** Turns a path that is relative to a field's file into one that is relative to the description's folder. */
export const pathFrom = (field: Field, path: string): string =>
  posix.join(posix.dirname(fileOf(field)), path.replaceAll('\\', '/'));

export const referenceIn = (field: Field): Field | undefined =>
  isObject(field.value) && typeof field.value.$ref === 'string' ? field.get('$ref') : undefined;

/** Adds the text of every `$ref` in a value to `texts`. */
function collectReferences(value: Json, texts: Set<string>): void {
  if (typeof value !== 'object' || value === null) return;
  for (const key in value) {
    const inner = (value as Record<string, Json>)[key] as Json;
    if (typeof inner === 'object') collectReferences(inner, texts);
    else if (key === '$ref' && typeof inner === 'string') texts.add(inner);
  }
}

/** Follows `$ref`, within the document and to files beside it. */
export class References {
  readonly #documents: Map<string, Field>;
  readonly #identifiers = new Map<string, Identifiers>();
  /** Caches the targets by the referring file and the text of the reference. */
  readonly #targets = new Map<string, Field>();
  /** The targets from which every reference is known to resolve. */
  readonly #resolvable = new Set<Json>();
  readonly #resolving = new Set<string>();
  readonly #read: ImportContext['document'];

  constructor(root: Field, read: ImportContext['document']) {
    this.#documents = new Map([['', root]]);
    this.#read = read;
  }

  /** Returns what one `$ref` points at. Throws `ValidationError` if there is nothing. */
  target(reference: Field): Field {
    const key = `${fileOf(reference)}#${reference.text()}`;
    const known = this.#targets.get(key);
    if (known) return known;
    try {
      const target = this.#byLocation(reference);
      this.#targets.set(key, target);
      return target;
    } catch (error) {
      // Few descriptions use `$id` or anchors, so those are searched only when the lookup by location fails.
      const [uri = '', fragment = ''] = reference.text().split('#').map(percentDecode);
      const found = error instanceof ValidationError && this.#byIdentifier(reference, uri, fragment);
      if (!found) throw error;
      return found;
    }
  }

  /** Works like `target`, but returns `undefined` instead of throwing. */
  find(reference: Field): Field | undefined {
    return unlessInvalid(
      () => this.target(reference),
      () => undefined,
    );
  }

  /** Returns the target of a schema's `$dynamicRef` or `$recursiveRef`, if only one schema can be meant. */
  dynamicTarget(schema: Field): Field | undefined {
    const name = schema.get('$dynamicRef')?.text().replace(/^.*#/, '');
    if (name !== undefined) return this.#identifiersOf(fileOf(schema)).onlyDynamicAnchor(name);
    return schema.get('$recursiveRef') && this.#identifiersOf(fileOf(schema)).recursiveAnchorAround(schema);
  }

  /** Returns true if every `$ref` that is reachable from `start` resolves. Reads all the files that they name. */
  isResolvable(start: Field): boolean {
    const reached = new Map([[start.value, start]]);
    for (const { value, pointer } of reached.values()) {
      const texts = new Set<string>();
      collectReferences(value, texts);
      for (const text of texts) {
        const target = this.find(new Field(text, pointer));
        if (!target) return false;
        if (!this.#resolvable.has(target.value)) reached.set(target.value, target);
      }
    }
    for (const value of reached.keys()) this.#resolvable.add(value);
    return true;
  }

  #byLocation(reference: Field): Field {
    const [uri = '', fragment = ''] = reference.text().split('#').map(percentDecode);
    const document = this.#documentFor(reference, uri);
    if (fragment === '' || fragment.startsWith('/')) return this.#descend(document, fragment, reference);
    const anchors = this.#identifiersOf(fileOf(document)).anchors(fragment);
    return anchors.length === 1
      ? (anchors[0] as Field)
      : reference.refuse(`no single schema has the anchor ${quote(fragment)}`);
  }

  #byIdentifier(reference: Field, uri: string, fragment: string): Field | undefined {
    const own = this.#identifiersOf(fileOf(reference));
    const absolute = own.absolute(uri, reference);
    for (const file of this.#documents.keys()) {
      const identifiers = this.#identifiersOf(file);
      const resource = identifiers.resource(absolute);
      if (!resource) continue;
      if (fragment === '' || fragment.startsWith('/')) return this.#descend(resource, fragment, reference);
      return identifiers.anchors(fragment).find((anchor) => anchor.isWithin(resource));
    }
    return undefined;
  }

  #documentFor(reference: Field, uri: string): Field {
    if (isRemote(uri)) reference.refuse('nothing is fetched; save that document, and refer to its file');
    const file = uri === '' ? fileOf(reference) : pathFrom(reference, uri);
    const document =
      this.#documents.get(file) ??
      new Field(
        reference.attempt(`${quote(file)} cannot be read`, () => this.#read(file)),
        `${file}#`,
      );
    this.#documents.set(file, document);
    return document;
  }

  #identifiersOf(file: string): Identifiers {
    const identifiers = this.#identifiers.get(file) ?? new Identifiers(this.#documents.get(file) as Field, file);
    this.#identifiers.set(file, identifiers);
    return identifiers;
  }

  #descend(start: Field, fragment: string, reference: Field): Field {
    let field = start;
    for (const key of stepsOf(fragment)) {
      // A section on the way, such as `components`, may itself be a reference to another file.
      const { value, pointer } =
        isObject(field.value) && !Object.hasOwn(field.value, key) ? this.#section(field) : field;
      const inner = Array.isArray(value) ? value[Number(key)] : isObject(value) ? member(value, key) : undefined;
      if (inner === undefined) reference.refuse(`there is nothing at ${quote(reference.text())}`);
      field = new Field(inner, pointerTo(pointer, key));
    }
    return field;
  }

  #section(field: Field): Field {
    if (this.#resolving.has(field.pointer)) field.refuse('this $ref leads back to itself, without end');
    try {
      this.#resolving.add(field.pointer);
      return this.resolve(field);
    } finally {
      this.#resolving.delete(field.pointer);
    }
  }

  /** Returns a member of an object, and follows it if it is a reference. */
  get(holder: Field, key: string): Field | undefined {
    const field = holder.get(key);
    return field && this.resolve(field);
  }

  /** Follows a chain of references to its end. Returns the field itself if it is not a reference. */
  resolve(field: Field): Field {
    const seen = new Set<string>();
    let current = field;
    for (let reference = referenceIn(current); reference; reference = referenceIn(current)) {
      if (seen.size === seen.add(reference.pointer).size)
        reference.refuse('this $ref leads back to itself, without end');
      current = this.target(reference);
    }
    return current;
  }
}
