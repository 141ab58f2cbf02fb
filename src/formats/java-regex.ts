// Java's regexes, in the syntax of our rules.

const CLASSES: Record<string, string> = {
  Alpha: 'a-zA-Z',
  Alnum: 'a-zA-Z0-9',
  Digit: '0-9',
  XDigit: '0-9a-fA-F',
  Lower: 'a-z',
  Upper: 'A-Z',
  Space: '\\s',
  Blank: ' \\t',
  Punct: '!-/:-@\\[-`{-~',
  Graph: '!-~',
  Print: ' -~',
  ASCII: '\\x00-\\x7f',
  IsAlphabetic: '\\p{L}',
  IsDigit: '\\p{Nd}',
};

function translate(source: string, onNestedClass: () => void): string {
  let isInClass = false;
  return source.replace(/\\Q[\s\S]*?(?:\\E|$)|\\p\{(\w+)\}|\\[\s\S]|\[\^?\]?|\]|&&/g, (part, name = '') => {
    const members = part === '\\h' ? CLASSES.Blank : Object.hasOwn(CLASSES, name) && CLASSES[name];
    if (members) return isInClass ? members : `[${members}]`;
    if (isInClass && /^[[&]/.test(part)) onNestedClass();
    if (part.startsWith('[')) isInClass = true;
    if (part === ']') isInClass = false;
    return part;
  });
}

/** For a regex of another dialect that borrows classes such as `\p{Alpha}`. */
export const withoutJavaClasses = (source: string): string => translate(source, () => {});

/** Throws for what would mean something else here. */
export function fromJava(source: string): string {
  return translate(source, () => {
    throw new Error('a class within a class cannot be imported; write it as one');
  });
}

/** One that must match a whole text. Where it can, it starts with `^` and the literal text by which paths are indexed. */
export function wholeText(source: string, flags: '' | 's'): string {
  const [leading = '', own = ''] = /^\(\?([ims]+)\)/.exec(source) ?? [];
  const rest = fromJava(source.slice(leading.length));
  const all = [...new Set(own + (rest.includes('.') ? flags : ''))].join('');
  const isPlain = !/\||\\Q|\(\?[a-z-]+\)/.test(rest);
  const inner = isPlain ? rest.replace(/^\^/, '').replace(/(?<!\\)\$$/, '') : `(?:${rest})`;
  return (all && `(?${all})`) + (all.includes('m') ? `\\A${inner}\\z` : `^${inner}$`);
}
