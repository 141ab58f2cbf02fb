/** A way in which a credential stands in text. */
export interface Shape {
  /** Has the groups `lead`, which stays, and `value`. With a `name`, that decides whether the value is secret. */
  finder: RegExp;
  /** A regex for any value in that place, which reaches no further. */
  gap: string;
}

const NAME = '(?<name>[\\w:.-]{1,80})';
const WORD = `[^&#\\s"'<>;]*`;
const QUOTED = '(?:[^"\\\\]|\\\\.)';

const shape = (finder: string, gap: string): Shape => ({ finder: new RegExp(finder, 'gm'), gap });

export const ELEMENT_TEXT = shape(
  `(?<lead><${NAME}(?:\\s[^<>]{0,999})?(?<!/)>\\s{0,99}(?:<(?:\\w{1,20}:)?[Vv]alue>)?)(?<value>[^<\\s][^<]{0,19999})(?=<)`,
  '[^<]*',
);

/** These have a name. In a script, much else looks like them. */
export const NAMED_SHAPES: Shape[] = [
  // A query or a form.
  shape(`(?<lead>(?:^|[?&#;\\s])(?<name>[\\w.%[\\]-]{1,80})=)(?<value>[^=&?#\\s"'<>;][^&?#\\s"'<>;]*)`, WORD),
  // The same inside a URL that is itself a value.
  shape('(?<lead>%(?:3[fF]|26)(?<name>[\\w.-]{1,80})%3[dD])(?<value>(?:[\\w.~+-]|%(?!26|23)\\w\\w){1,4000})', WORD),
  // XML: an element, or its one child; an attribute; and HTML's pair of a name and a value.
  shape(
    `(?<lead><${NAME}(?:\\s[^<>]{0,999})?>\\s{0,99}<!\\[CDATA\\[)(?<value>[^]{1,20000}?)(?=\\]\\]>)`,
    '(?:[^\\]]|\\][^\\]])*',
  ),
  ELEMENT_TEXT,
  shape(`(?<lead>\\sname=["']${NAME}["'][^<>]{0,200}?\\s(?:value|content)=["'])(?<value>[^"'<]+)`, `[^"'<]*`),
  // JSON within other text, GraphQL, YAML and the like.
  shape(
    `(?<lead>(?<![\\w:.-])(?<name>[\\w.-]{1,80})"?[ \\t]{0,9}[:=]\\s{0,9}")(?<value>${QUOTED}{1,10000})`,
    `${QUOTED}*`,
  ),
  shape(`(?<lead>(?<![\\w:.-])(?<name>[\\w.-]{1,80})'?[ \\t]{0,9}[:=]\\s{0,9}')(?<value>[^'\\n]{1,10000})`, "[^']*"),
  shape(`(?<lead>^[ \\t]{0,40}(?<name>[\\w.-]{1,80})(?:: +| = ))(?<value>[^\\s"']\\S*)$`, '\\S*'),
];

export const TELLING_SHAPES: Shape[] = [
  // Not a word of prose, nor a parameter of WWW-Authenticate.
  shape('(?<lead>\\bBearer )(?![a-zA-Z]{1,15}\\.?(?![\\w.~+/-])|\\w{1,40}=["\\w])(?<value>[\\w.~+/-]{6,}=*)', WORD),
  shape('(?<lead>://[^\\s/:@]{1,200}:)(?<value>[^\\s/@]{1,200})(?=@)', '[^\\s/@]*'),
  shape('(?<lead>(?<![\\w-]))(?<value>eyJ[\\w-]{4,}\\.eyJ[\\w-]{4,}\\.[\\w-]*)', WORD),
  shape('(?<lead>-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)(?<value>[^-]{1,20000})', '[^-]*'),
];

/** Where a known credential is repeated. */
export const REPEAT: Pick<Shape, 'gap'> = { gap: WORD };
/** The same, for one that is no single word. */
export const LONG_REPEAT: Pick<Shape, 'gap'> = { gap: '[^\\n]*' };
export const WHOLE_VALUE: Pick<Shape, 'gap'> = { gap: '[\\s\\S]*' };
