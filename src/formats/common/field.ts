import { ExactNumber, isNumber } from '../../lib/json/exact-number.ts';
import { pointerTo } from '../../lib/json/pointer.ts';
import { isObject, type Json, member } from '../../lib/json/value.ts';
import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { likelyIntendedName } from '../../lib/text/similarity.ts';
import { showJson } from '../../rules/mismatch.ts';

/** A value in an imported document, with its JSON pointer. A read of the wrong type throws `ValidationError`. */
export class Field {
  readonly value: Json;
  readonly pointer: string;

  constructor(value: Json, pointer = '') {
    this.value = value;
    this.pointer = pointer;
  }

  /** A member that is null counts as missing. */
  get(key: string): Field | undefined {
    const value = member(this.#object(), key) ?? null;
    return value === null ? undefined : new Field(value, pointerTo(this.pointer, key));
  }

  require(key: string): Field {
    return this.get(key) ?? new Field(null, pointerTo(this.pointer, key)).refuse(`"${key}" is required`);
  }

  members(): [name: string, field: Field][] {
    return Object.keys(this.#object()).flatMap((key): [string, Field][] => {
      const field = this.get(key);
      return field ? [[key, field]] : [];
    });
  }

  items(): Field[] {
    if (!Array.isArray(this.value)) this.#refuseType('a list');
    return this.value.map((item, index) => new Field(item, pointerTo(this.pointer, index)));
  }

  /** Returns the items of a list, or just this field if it is not a list. */
  oneOrMore(): Field[] {
    return Array.isArray(this.value) ? this.items() : [this];
  }

  /** Returns true if this field is `outer` or lies inside it. */
  isWithin(outer: Field): boolean {
    return `${this.pointer}/`.startsWith(`${outer.pointer}/`);
  }

  /** Returns the value as a string. A number or a boolean is converted. */
  text(): string {
    const { value } = this;
    if (value instanceof ExactNumber) return value.written;
    return typeof value === 'object' ? this.#refuseType('text') : String(value);
  }

  number(): number {
    const { value } = this;
    const isNumeric = isNumber(value) || (typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value));
    return isNumeric ? Number(String(value)) : this.#refuseType('a number');
  }

  boolean(): boolean {
    const { value } = this;
    if (value === true || value === 'true') return true;
    return value === false || value === 'false' ? false : this.#refuseType('true or false');
  }

  /** Refuses any member that is not in `keys`, since ignoring it could change what the entry means. */
  allowOnly(keys: readonly string[]): void {
    for (const [key, field] of this.members()) {
      if (keys.includes(key)) continue;
      const near = likelyIntendedName(key, keys);
      field.refuse(
        `"${key}" cannot be imported; ${near ? `did you mean "${near}"?` : 'remove it, or write this mock natively'}`,
      );
    }
  }

  /** Parses the field's text, and reports what the parser throws as an error at this field. */
  parse<T>(prefix: string, parse: (text: string) => T): T {
    return this.attempt(prefix, () => parse(this.text()));
  }

  /** Runs a task, and reports what it throws as an error at this field. */
  attempt<T>(prefix: string, task: () => T): T {
    return parsing(this.pointer, prefix, task);
  }

  refuse(message: string): never {
    throw ValidationError.at(this.pointer, message);
  }

  #object(): Record<string, Json> {
    return isObject(this.value) ? this.value : this.#refuseType('an object');
  }

  #refuseType(type: string): never {
    return this.refuse(`must be ${type}, not ${showJson(this.value)}`);
  }
}
