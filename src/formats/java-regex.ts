import { posixMembers } from '../rules/regex/java-classes.ts';

const OTHER_CLASSES = new Map([
  ['IsAlphabetic', '\\p{L}'],
  ['IsDigit', '\\p{Nd}'],
]);

/** Rewrites Java's character classes, such as `\p{Alpha}`, which some authors use in a schema's `pattern`. */
export function withoutJavaClasses(source: string): string {
  let isInClass = false;
  return source.replace(/\\Q[\s\S]*?(?:\\E|$)|\\p\{(\w+)\}|\\[\s\S]|\[\^?\]?|\]/g, (part, name = '') => {
    const members = posixMembers(part === '\\h' ? 'Blank' : name) ?? OTHER_CLASSES.get(name);
    if (members) return isInClass ? members : `[${members}]`;
    if (part.startsWith('[')) isInClass = true;
    if (part === ']') isInClass = false;
    return part;
  });
}
