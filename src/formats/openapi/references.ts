import { posix } from 'node:path';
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
    let value = this.#documents.get(file);
    for (const step of fragment.split('/').slice(1)) {
      const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
      value = Array.isArray(value) ? value[Number(key)] : isObject(value) ? member(value, key) : undefined;
    }
    if (value === undefined) return reference.refuse(`there is nothing at ${quote(reference.text())}`);
    return new Field(value, file === '' ? fragment : `${file}#${fragment}`);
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
