import type { Field } from '../common/field.ts';

/** The separator of a list's items, for each `style` and for each `collectionFormat` of OpenAPI 2.0. */
export const SEPARATORS = new Map(
  Object.entries({
    csv: ',',
    ssv: ' ',
    tsv: '\t',
    pipes: '|',
    simple: ',',
    form: ',',
    cookie: ',',
    spaceDelimited: ' ',
    pipeDelimited: '|',
  }),
);

interface Style {
  style: string;
  explodes: boolean;
  /** True if the description sets `style` or `explode`, instead of leaving both to the defaults. */
  isExplicit: boolean;
}

/** Reads how a Parameter Object or an Encoding Object says that its value is serialized. */
export function styleOf(holder: Field | undefined, defaultStyle: 'form' | 'simple'): Style {
  const [written, explode] = [holder?.get('style')?.text(), holder?.get('explode')?.boolean()];
  const style = written ?? defaultStyle;
  const explodes = explode ?? (style === 'form' || style === 'cookie');
  return { style, explodes, isExplicit: written !== undefined || explode !== undefined };
}

/** Returns a style's name in the `encodings` of the rule `fieldsSchema`. `isStructured` means a list or an object. */
export function encodingOf({ style, explodes }: Style, isStructured: boolean): string | undefined {
  if (style === 'label' || style === 'matrix') return explodes ? `${style}*` : style;
  if (!isStructured) return undefined;
  if (style === 'simple') return explodes ? 'simple*' : ',';
  return explodes ? undefined : SEPARATORS.get(style);
}
