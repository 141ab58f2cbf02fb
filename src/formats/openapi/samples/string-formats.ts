// Generates sample strings by their `format`. `nth` varies the value, so that the items of a list can differ.

type Generate = (nth: number) => string;

export const HTTP_DATE = 'Tue, 01 Jan 2030 12:00:00 GMT';

const twoDigits = (nth: number): string => String(1 + (nth % 28)).padStart(2, '0');
const date: Generate = (nth) => `2030-01-${twoDigits(nth)}`;
const dateTime: Generate = (nth) => `${date(nth)}T12:00:00Z`;
const httpDate: Generate = (nth) => new Date(dateTime(nth)).toUTCString();
const uuid: Generate = (nth) => `00000000-0000-4000-8000-${String(nth + 1).padStart(12, '0')}`;
const base64: Generate = (nth) => Buffer.from(`string${nth || ''}`).toString('base64');
const url: Generate = (nth) => `https://example.com/${nth || ''}`;
const email: Generate = (nth) => `user${nth || ''}@example.com`;
const hostname: Generate = (nth) => `host${nth || ''}.example.com`;

/** The formats of JSON Schema and OpenAPI, which take precedence over a `pattern`. */
export const STANDARD_FORMATS = new Map<string, Generate>(
  Object.entries({
    date,
    'date-time': dateTime,
    time: (nth) => `12:${twoDigits(nth)}:00Z`,
    duration: (nth) => `P${nth + 1}D`,
    email,
    hostname,
    ipv4: (nth) => `192.0.2.${1 + (nth % 254)}`,
    ipv6: (nth) => `2001:db8::${nth + 1}`,
    uuid,
    byte: base64,
    'json-pointer': (nth) => `/${nth}`,
    uri: url,
    url,
    iri: url,
    'uri-reference': url,
  } satisfies Record<string, Generate>),
);

/** Vendors' formats that clients also parse. The patterns match a format in lower case and without punctuation. */
const OTHER_FORMATS: [RegExp, Generate][] = [
  [/rfc2822|rfc822/, (nth) => httpDate(nth).replace('GMT', '+0000')],
  [/httpdate|rfc1123|rfc7231/, httpDate],
  [/^(?:unix|epoch)/, (nth) => String(Date.parse(dateTime(nth)) / 1000)],
  [/^(?:datetimelocal|localdatetime)$/, (nth) => dateTime(nth).slice(0, -1)],
  [/datetime|timestamp|^iso8601$|^rfc3339|^instant$/, dateTime],
  [/^(?:full|iso|local)?date(?:only)?$|^yyyymmdd$/, date],
  [/^(?:partial|local|iso)time$|^timelocal$/, (nth) => `12:${twoDigits(nth)}:00`],
  [/^googleduration$/, (nth) => `${nth + 1}s`],
  [
    /^(?:[us]?int(?:eger|\d+)?|s?fixed\d+|long|bigint|snowflake|number|numeric|decimal\d*|double|float|int64string)$/,
    String,
  ],
  [/^(?:guid|uuidv?\d?)$/, uuid],
  [/^idnemail$/, email],
  [/^relativejsonpointer$/, String],
  [/^jsonpointerurifragment$/, (nth) => `#/${nth}`],
  [/^base64(?:url)?$/, base64],
];

export function otherFormat(format: string): Generate | undefined {
  const plain = format.toLowerCase().replace(/[^a-z\d]/g, '');
  return OTHER_FORMATS.find(([pattern]) => pattern.test(plain))?.[1];
}
