import { createHash } from 'node:crypto';
import { isObject, type Json, type JsonObject, stringifyJson } from '../../../lib/json/value.ts';
import { unlessInvalid } from '../../../lib/schema/validation-error.ts';
import type { Field } from '../../common/field.ts';
import { DEFS_PREFIX, referencedNames } from './keywords.ts';

const MAX_NESTING = 200;
export const ENDLESS = 'its $ref leads back to itself, without end';

interface Definition {
  field: Field;
  isBase: boolean;
  schema?: Json;
}

/** Names the schemas that converted schemas refer to, and supplies them as `$defs`. */
export class Definitions {
  readonly #convert: (field: Field, isBase: boolean) => Json;
  readonly #names = new Map<string, string>();
  readonly #byName = new Map<string, Definition>();
  readonly #finite = new Set<string>();
  readonly #standalone = new Map<string, JsonObject>();

  constructor(convert: (field: Field, isBase: boolean) => Json) {
    this.#convert = convert;
  }

  /** Returns the `$ref` by which a converted schema refers to this one. */
  referenceTo(field: Field, isBase: boolean): string {
    return DEFS_PREFIX + this.#nameOf(field, isBase);
  }

  /** Returns the converted schema that a `$ref` or a bare name refers to. */
  follow(reference: string): Json {
    const name = reference.replace(DEFS_PREFIX, '');
    const { schema } = this.#converted(name);
    this.#assertFinite(name, []);
    return schema;
  }

  /** Adds all that a schema refers to as `$defs`. Equal schemas return the same object, which is compiled only once. */
  standalone(schema: Json): JsonObject {
    const converted = isObject(schema) ? schema : schema ? {} : { not: {} };
    const key = stringifyJson(converted);
    const known = this.#standalone.get(key);
    if (known) return known;
    const names = new Set(referencedNames(converted, false));
    for (const name of names) for (const other of referencedNames(this.follow(name), false)) names.add(other);
    const whole =
      names.size > 0
        ? { ...converted, $defs: Object.fromEntries(Array.from(names, (name) => [name, this.follow(name)])) }
        : converted;
    this.#standalone.set(key, whole);
    return whole;
  }

  /** Returns true if a converted schema refers to more than `count` others, directly or indirectly. */
  reachesMoreThan(schema: Json, count: number): boolean {
    const names = new Set(referencedNames(schema, false));
    for (const name of names) {
      if (names.size > count) return true;
      const target = unlessInvalid(
        () => this.follow(name),
        () => true,
      );
      for (const other of referencedNames(target, false)) names.add(other);
    }
    return false;
  }

  /** A name must not depend on which operation is compiled first, since replicas recognize a mock by its definition. */
  #nameOf(field: Field, isBase: boolean): string {
    const key = `${isBase} ${field.pointer}`;
    let name = this.#names.get(key);
    if (name !== undefined) return name;
    name = field.pointer.replace(/^.*\/|#$/g, '').replace(/[^\w.-]|^_/g, '-') || 'root';
    const isComponent = [`/components/schemas/${name}`, `/definitions/${name}`].includes(field.pointer);
    if (!isComponent || isBase || this.#byName.has(name))
      name += `-${createHash('sha256').update(key).digest('hex').slice(0, 8)}`;
    this.#names.set(key, name);
    this.#byName.set(name, { field, isBase });
    return name;
  }

  /** Converts a definition when it is first needed, so that a long chain of references needs no deep stack. */
  #converted(name: string): Required<Definition> {
    const definition = this.#byName.get(name) as Definition;
    definition.schema ??= this.#convert(definition.field, definition.isBase);
    return definition as Required<Definition>;
  }

  /** Refuses a schema that refers to itself for the same value. Recursion through a property or an item is allowed. */
  #assertFinite(name: string, chain: string[]): void {
    if (this.#finite.has(name)) return;
    const { schema, field } = this.#converted(name);
    if (chain.includes(name) || chain.length > MAX_NESTING) field.refuse(ENDLESS);
    for (const other of referencedNames(schema, true)) this.#assertFinite(other, [...chain, name]);
    this.#finite.add(name);
  }
}
