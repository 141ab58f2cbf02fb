import { PATTERN_PARTS } from '../../time/format.ts';

const SPELLINGS = new Map(
  Object.entries({
    Z: 'xx',
    ZZ: 'xx',
    ZZZ: 'xx',
    X: 'XX',
    YYYY: 'yyyy',
    uuuu: 'yyyy',
    y: 'yyyy',
    E: 'EEE',
    EE: 'EEE',
    sss: "'0'ss",
    aa: 'a',
    S: 'SSS',
    SS: 'SSS',
  }),
);

/** A pattern of Java's for a time, as ours. A field that we lack is refused when the mock is compiled. */
export function fromJavaPattern(pattern: string, zone = 'UTC'): string {
  if (pattern === 'unix' || pattern === 'epoch') return pattern;
  return pattern.replace(PATTERN_PARTS, (field) => {
    if (/^z{1,3}$/.test(field) && /^(?:UTC|GMT)$/.test(zone)) return `'${zone}'`;
    // Java pads the milliseconds from the left.
    if (/^S{4,}$/.test(field)) return `'${'0'.repeat(field.length - 3)}'SSS`;
    return SPELLINGS.get(field) ?? field;
  });
}
