import { isObject, type Json, textOrJson } from '../../json/value.ts';
import { escapeFor } from '../../responses/template/escape.ts';
import type { Field } from '../field.ts';
import type { References } from './references.ts';

const escapeText = escapeFor('application/xml');

/** A value as XML, by the `xml` objects of its schema. */
export function xmlOf(whole: Json, wholeSchema: Field | undefined, references: References): string {
  const resolved = (field: Field | undefined): Field | undefined => {
    const schema = field && references.resolve(field);
    return isObject(schema?.value) ? schema : undefined;
  };
  const hint = (schema: Field | undefined, key: string): string | undefined => schema?.get('xml')?.get(key)?.text();
  const nameOf = (schema: Field | undefined, usual: string): string =>
    [hint(schema, 'prefix'), hint(schema, 'name') ?? usual.replace(/[^\w.-]|^(?=[\d.-])/g, '_')]
      .filter(Boolean)
      .join(':');
  const componentName = (schema: Field | undefined): string | undefined =>
    /(?:schemas|definitions)\/([^/]+)$/.exec(schema?.pointer ?? '')?.[1];

  const write = (value: Json, schema: Field | undefined, usual: string, isRoot: boolean): string => {
    const [name, prefix, namespace] = [nameOf(schema, usual), hint(schema, 'prefix'), hint(schema, 'namespace')];
    let attributes = namespace ? ` xmlns${prefix ? `:${prefix}` : ''}="${escapeText(namespace)}"` : '';
    let content = '';
    if (Array.isArray(value)) {
      const items = resolved(schema?.get('items'));
      content = value
        .map((item) => write(item, items, isRoot ? (componentName(items) ?? 'item') : usual, false))
        .join('');
      if (!isRoot && hint(schema, 'wrapped') !== 'true') return content;
    } else if (isObject(value)) {
      for (const [key, item] of Object.entries(value)) {
        const property = resolved(schema?.get('properties')?.get(key));
        if (hint(property, 'attribute') === 'true')
          attributes += ` ${nameOf(property, key)}="${escapeText(textOrJson(item))}"`;
        else content += write(item, property, key, false);
      }
    } else content = escapeText(String(value ?? ''));
    return `<${name}${attributes}>${content}</${name}>`;
  };
  const schema = resolved(wholeSchema);
  return write(whole, schema, componentName(schema) ?? 'root', true);
}
