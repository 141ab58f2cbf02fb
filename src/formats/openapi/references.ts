import { posix } from 'node:path';
import { pointerTo, stepsOf } from '../../json/pointer.ts';
import { isObject, type Json, member } from '../../json/value.ts';
import { percentDecode } from '../../text/percent.ts';
import { quote } from '../../text/quote.ts';
import { Field } from '../field.ts';
import type { Surroundings } from '../translation.ts';

/** A pointer into another file starts with that file's path and `#`. */
const fileOf = ({ pointer }: Field): string => (pointer.startsWith('/') ? '' : (pointer.split('#')[0] ?? ''));

export const referenceIn = (field: Field): Field | undefined =>
  isObject(field.value) && typeof field.value.$ref === 'string' ? field.get('$ref') : undefined;

/** Follows `$ref`, within the document and to files beside it. */
export class References {
  readonly #documents: Map<string, Json>;
  readonly #open = new Set<string>();
  readonly #read: Surroundings['document'];

  constructor(root: Json, read: Surroundings['document']) {
    this.#documents = new Map([['', root]]);
    this.#read = read;
  }

  /** What one `$ref` points at. */
  target(reference: Field): Field {
    const [path = '', fragment = ''] = reference.text().split('#').map(percentDecode);
    if (/^(?:[a-z][\w+.-]+:|\/\/)/i.test(path))
      reference.refuse('nothing is fetched; save that document, and refer to its file');
    if (fragment !== '' && !fragment.startsWith('/')) reference.refuse('only a JSON pointer can follow "#"');
    const file =
      path === '' ? fileOf(reference) : posix.join(posix.dirname(fileOf(reference)), path.replaceAll('\\', '/'));
    if (!this.#documents.has(file))
      this.#documents.set(
        file,
        reference.attempt(`${quote(file)} cannot be read`, () => this.#read(file)),
      );
    let field = new Field(this.#documents.get(file) as Json, file === '' ? '' : `${file}#`);
    for (const key of stepsOf(fragment)) {
      // A whole section may stand in another file.
      const { value, pointer } =
        isObject(field.value) && !Object.hasOwn(field.value, key) ? this.#section(field) : field;
      const inner = Array.isArray(value) ? value[Number(key)] : isObject(value) ? member(value, key) : undefined;
      if (inner === undefined) reference.refuse(`there is nothing at ${quote(reference.text())}`);
      field = new Field(inner, pointerTo(pointer, key));
    }
    return field;
  }

  #section(field: Field): Field {
    if (this.#open.has(field.pointer)) field.refuse('this $ref leads back to itself, without end');
    try {
      this.#open.add(field.pointer);
      return this.resolve(field);
    } finally {
      this.#open.delete(field.pointer);
    }
  }

  /** A member of a map or an object that may itself be a reference. */
  get(holder: Field, key: string): Field | undefined {
    const field = holder.get(key);
    return field && this.resolve(field);
  }

  /** The field itself, or what its chain of references ends in. */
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
