import type { Field } from '../../common/field.ts';
import type { References } from '../references.ts';
import { componentName, partsOf, propertyIn } from './inheritance.ts';

const COMPOSITIONS = ['allOf', 'oneOf', 'anyOf'];

/** Reads the XML Objects of a schema, including those that it has through `$ref`, `allOf` and its alternatives. */
export class XmlHints {
  readonly #parts: Field[];
  readonly #references: References;

  constructor(schemas: Field[], references: References) {
    this.#parts = schemas.flatMap((schema) => partsOf(schema, references, COMPOSITIONS));
    this.#references = references;
  }

  get(key: 'name' | 'prefix' | 'namespace' | 'nodeType' | 'attribute' | 'wrapped' | 'x-text'): string | undefined {
    return this.#parts.map((part) => part.get('xml')?.get(key)?.text()).find((text) => text !== undefined);
  }

  /** Returns `element`, `attribute`, `text`, `cdata` or `none`. A list has no element unless it is wrapped. */
  nodeType(isList: boolean): string {
    const stated = this.get('nodeType');
    if (stated !== undefined) return stated;
    if (this.get('attribute') === 'true') return 'attribute';
    if (this.get('x-text') === 'true') return 'text';
    return isList && this.get('wrapped') !== 'true' ? 'none' : 'element';
  }

  get isList(): boolean {
    return this.#parts.some((part) => part.get('items') ?? part.get('prefixItems'));
  }

  get componentName(): string | undefined {
    return this.#parts.map(componentName).find(Boolean);
  }

  property(name: string): XmlHints {
    return new XmlHints(propertyIn(this.#parts, name, this.#references), this.#references);
  }

  item(index: number): XmlHints {
    const schemas = this.#parts.flatMap((part) => part.get('prefixItems')?.items()[index] ?? part.get('items') ?? []);
    return new XmlHints(schemas, this.#references);
  }

  /** Returns the members that XML must have for these required properties. An unwrapped list may be absent if empty. */
  requiredMembers(properties: string[]): string[] {
    const members = properties.flatMap((name) => {
      const hints = this.property(name);
      const isVisible = /^(?:element|attribute)$/.test(hints.nodeType(hints.isList));
      return (isVisible && hints.memberName(name)) || [];
    });
    return [...new Set(members)];
  }

  /** Returns a property's name in the object that the rule `jsonSchema` reads from XML, if it appears there. */
  memberName(property: string): string | undefined {
    const { isList } = this;
    const nodeType = this.nodeType(isList);
    if (nodeType === 'text' || nodeType === 'cdata') return '#text';
    if (nodeType === 'none' && !isList) return undefined;
    return ((nodeType === 'none' ? this.item(0) : this).get('name') ?? property).replace(/^.*:/, '');
  }
}
