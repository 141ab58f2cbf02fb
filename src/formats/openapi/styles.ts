import type { Field } from '../field.ts';

/** By OpenAPI 2.0's `collectionFormat`, and by `style`. */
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

export interface Style {
  style: string;
  explodes: boolean;
  /** The description gives the style, rather than leaving it to the defaults. */
  isStated: boolean;
}

/** How a Parameter Object or an Encoding Object says that its value is written. */
export function styleOf(holder: Field | undefined, usual: 'form' | 'simple'): Style {
  const [written, explode] = [holder?.get('style')?.text(), holder?.get('explode')?.isOn()];
  const style = written ?? usual;
  const explodes = explode ?? (style === 'form' || style === 'cookie');
  return { style, explodes, isStated: written !== undefined || explode !== undefined };
}

/** The style as one of the `encodings` of the rule `fieldsSchema`. `hasParts` is whether a list or an object may come. */
export function encodingOf({ style, explodes }: Style, hasParts: boolean): string | undefined {
  if (style === 'label' || style === 'matrix') return explodes ? `${style}*` : style;
  if (!hasParts) return undefined;
  if (style === 'simple') return explodes ? 'simple*' : ',';
  return explodes ? undefined : SEPARATORS.get(style);
}
