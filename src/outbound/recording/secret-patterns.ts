/** One form in which a credential appears in text. */
export interface SecretPattern {
  /** The group `lead` is kept and `value` is redacted. If there is a group `name`, it decides whether to redact. */
  finder: RegExp;
  /** A regex that matches any value in this position, and nothing beyond it. */
  anyValue: string;
}

const NAME = '(?<name>[\\w:.-]{1,80})';
const WORD = `[^&#\\s"'<>;]*`;
const QUOTED = '(?:[^"\\\\]|\\\\.)';

const pattern = (finder: string, anyValue: string): SecretPattern => ({ finder: new RegExp(finder, 'gm'), anyValue });

export const ELEMENT_TEXT = pattern(
  `(?<lead><${NAME}(?:\\s[^<>]{0,999})?(?<!/)>\\s{0,99}(?:<(?:\\w{1,20}:)?[Vv]alue>)?)(?<value>[^<\\s][^<]{0,19999})(?=<)`,
  '[^<]*',
);

/** These patterns find a name and a value. They are not used on scripts, where much ordinary code would match. */
const NAMED_PATTERNS: SecretPattern[] = [
  // A field of a query or a form.
  pattern(`(?<lead>(?:^|[?&#;\\s])(?<name>[\\w.%[\\]-]{1,80})=)(?<value>[^=&?#\\s"'<>;][^&?#\\s"'<>;]*)`, WORD),
  // A query field inside a URL that is itself percent-encoded.
  pattern('(?<lead>%(?:3[fF]|26)(?<name>[\\w.-]{1,80})%3[dD])(?<value>(?:[\\w.~+-]|%(?!26|23)\\w\\w){1,4000})', WORD),
  // The next three find a CDATA section, the text of an element or of its `Value` child, and HTML's name-value pair.
  pattern(
    `(?<lead><${NAME}(?:\\s[^<>]{0,999})?>\\s{0,99}<!\\[CDATA\\[)(?<value>[^]{1,20000}?)(?=\\]\\]>)`,
    '(?:[^\\]]|\\][^\\]])*',
  ),
  ELEMENT_TEXT,
  pattern(`(?<lead>\\sname=["']${NAME}["'][^<>]{0,200}?\\s(?:value|content)=["'])(?<value>[^"'<]+)`, `[^"'<]*`),
  // The last three find a field of JSON within other text, of GraphQL, of YAML and the like.
  pattern(
    `(?<lead>(?<![\\w:.-])(?<name>[\\w.-]{1,80})"?[ \\t]{0,9}[:=]\\s{0,9}")(?<value>${QUOTED}{1,10000})`,
    `${QUOTED}*`,
  ),
  pattern(`(?<lead>(?<![\\w:.-])(?<name>[\\w.-]{1,80})'?[ \\t]{0,9}[:=]\\s{0,9}')(?<value>[^'\\n]{1,10000})`, "[^']*"),
  pattern(`(?<lead>^[ \\t]{0,40}(?<name>[\\w.-]{1,80})(?:: +| = ))(?<value>[^\\s"']\\S*)$`, '\\S*'),
];

export const NAMELESS_PATTERNS: SecretPattern[] = [
  // The word after `Bearer` must not be prose, or a parameter of WWW-Authenticate.
  pattern('(?<lead>\\bBearer )(?![a-zA-Z]{1,15}\\.?(?![\\w.~+/-])|\\w{1,40}=["\\w])(?<value>[\\w.~+/-]{6,}=*)', WORD),
  pattern('(?<lead>://[^\\s/:@]{1,200}:)(?<value>[^\\s/@]{1,200})(?=@)', '[^\\s/@]*'),
  pattern('(?<lead>(?<![\\w-]))(?<value>eyJ[\\w-]{4,}\\.eyJ[\\w-]{4,}\\.[\\w-]*)', WORD),
  pattern('(?<lead>-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)(?<value>[^-]{1,20000})', '[^-]*'),
];

export const ALL_PATTERNS = [...NAMED_PATTERNS, ...NAMELESS_PATTERNS];
/** A quick test that spares most strings the search for every pattern. */
export const MAY_MATCH_PATTERN = /[=<:]|%3d|Bearer |eyJ|-----/i;

export type MarkKind = Pick<SecretPattern, 'anyValue'>;

/** The kind of mark for a repeat of a known credential. */
export const REPEAT: MarkKind = { anyValue: WORD };
/** The kind of mark for a repeat that holds spaces or delimiters. */
export const LONG_REPEAT: MarkKind = { anyValue: '[^\\n]*' };
export const WHOLE_VALUE: MarkKind = { anyValue: '[\\s\\S]*' };
