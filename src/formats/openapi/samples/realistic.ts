import type { Json, JsonObject } from '../../../lib/json/value.ts';
import { DAY_MS } from '../../../lib/time/format.ts';
import { createRandom } from '../../../responses/random.ts';

// Generates plausible values from a schema's format and its property's name. Hosts, IP addresses and phone numbers come
// from the ranges that are reserved for examples.

/** The names around a value, from which its meaning is guessed. */
export interface NameContext {
  /** The name of the value's property. */
  name: string;
  /** The name of the schema or the property that holds that property. */
  owner: string;
  nth: number;
}

interface KeyContext extends NameContext {
  /** The name's words in lower case, joined by `_`. */
  key: string;
}

type ValueByName<T> = [key: RegExp, value: T | ((names: KeyContext) => T)];

const PEOPLE = [
  ['Maria', 'Garcia'],
  ['James', 'Chen'],
  ['Amina', 'Okafor'],
  ['Lars', 'Nilsson'],
] as const;
const PERSON = /(?:^|_)(?:user|customer|person|owner|author|member|contact|employee|holder|billing|shipping|recipient)/;
const ID_CHARACTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';
const HEX = '0123456789abcdef';
const CREATED = Date.UTC(2024, 0, 15, 9, 30);
const EXPIRES = Date.UTC(2035, 0, 15, 9, 30);

const keyOf = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
    .replace(/^_|_$/g, '');

/** Matches a key that ends in one of these words, or in its plural. */
const endsIn = (words: string): RegExp => new RegExp(`(?:^|_)(?:${words})s?$`);

/** Returns the thing that an id identifies, so that a customer's `id` equals an order's `customer_id`. */
const subjectOf = ({ key, owner }: KeyContext): string =>
  key.replace(/_?(?:id|uuid|guid|sid)s?$/, '') || keyOf(owner) || 'item';

function characters(alphabet: string, length: number, names: KeyContext): string {
  const random = createRandom('realistic', subjectOf(names), String(names.nth));
  return Array.from({ length }, () => alphabet[Math.floor(random() * alphabet.length)]).join('');
}

const person = ({ nth }: KeyContext): readonly string[] => PEOPLE[nth % PEOPLE.length] ?? [];
const numbered = (text: string, { nth }: KeyContext, joiner = ' '): string =>
  nth > 0 ? `${text}${joiner}${nth + 1}` : text;
const label = (names: KeyContext, key: string): string =>
  numbered(`Example ${key.replaceAll('_', ' ') || 'text'}`, names);
const slug = (names: KeyContext): string =>
  numbered(`example-${keyOf(names.owner).replaceAll('_', '-') || 'item'}`, names, '-');
const id = (names: KeyContext): string =>
  `${subjectOf(names).replace(/^.*_/, '').slice(0, 3)}_${characters(ID_CHARACTERS, 14, names)}`;
const uuid = (names: KeyContext): string =>
  characters(HEX, 30, names).replace(/^(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-a$4-');
const email = (names: KeyContext): string => `${person(names).join('.').toLowerCase()}@example.com`;
const url = (names: KeyContext): string => {
  const path = names.key.replace(/_?(?:ur[il]|href|link)s?$/, '') || keyOf(names.owner) || 'page';
  return `https://example.com/${numbered(path.replaceAll('_', '-'), names, '/')}`;
};
const time = ({ key, nth }: KeyContext): number =>
  (/expir|due|until|end(?:s|_|$)/.test(key) ? EXPIRES : CREATED) + nth * DAY_MS;
const dateTime = (names: KeyContext): string => new Date(time(names)).toISOString().replace('.000', '');
const date = (names: KeyContext): string => dateTime(names).slice(0, 10);
const seconds = (names: KeyContext): number => time(names) / 1000;
const numericId = (names: KeyContext): number => Number(`1${characters('0123456789', 4, names)}`);

const BY_FORMAT: ValueByName<string>[] = [
  [/^email$/, email],
  [/^(?:ur[il]|iri|uri-reference)$/, url],
  [/^[gu]uid$/, uuid],
  [/^date$/, date],
  [/^date-?time$/, dateTime],
  [/^(?:u?int64|snowflake)$/, (names) => String(numericId(names))],
  [/^(?:iso-)?currency/, 'USD'],
  [/^phone/, '+12025550123'],
];

/** The first pattern that matches the key decides the value. */
const STRINGS: ValueByName<string>[] = [
  [endsIn('uuid|guid'), uuid],
  [endsIn('id|sid|identifier'), id],
  [endsIn('e_?mail|email_address'), email],
  [endsIn('ur[il]|href|link|website|homepage|endpoint'), url],
  [/^location$/, url],
  [endsIn('currency|currency_code|currencie'), 'USD'],
  [endsIn('country|country_code|countrie|nationality'), 'US'],
  [endsIn('locale'), 'en-US'],
  [endsIn('language|lang|language_code'), 'en'],
  [endsIn('time_?zone|tz'), 'America/New_York'],
  [endsIn('phone|phone_number|mobile|telephone|fax'), ({ nth }) => `+120255501${23 + (nth % 70)}`],
  [endsIn('ip|ip_address'), ({ nth }) => `192.0.2.${10 + (nth % 200)}`],
  [endsIn('host|host_?name|domain|domain_name'), (names) => `${numbered('api', names, '')}.example.com`],
  [endsIn('first_?name|given_name'), (names) => person(names)[0] ?? ''],
  [endsIn('last_?name|family_name|surname'), (names) => person(names)[1] ?? ''],
  [endsIn('user_?name|login|handle|nickname'), (names) => person(names).join('').toLowerCase()],
  [endsIn('file_?name'), (names) => `${numbered('report', names, '-')}.pdf`],
  [endsIn('company|organization|(?:company|business|organization|bank)_name'), 'Example Inc.'],
  [endsIn('full_name|display_name'), (names) => person(names).join(' ')],
  [
    endsIn('name'),
    (names) =>
      PERSON.test(`${keyOf(names.owner)}_${names.key}`) || keyOf(names.owner) + names.key === 'name'
        ? person(names).join(' ')
        : label(names, names.key.replace(/_?names?$/, '') || keyOf(names.owner)),
  ],
  [endsIn('line_?1|street|address'), '123 Main Street'],
  [endsIn('line_?2'), 'Suite 400'],
  [endsIn('city|town'), 'Springfield'],
  [endsIn('province|address_state'), 'IL'],
  [/^state$/, ({ owner }) => (/address/i.test(owner) ? 'IL' : 'active')],
  [endsIn('postal_code|postcode|zip|zip_?code'), '62701'],
  [endsIn('date|dob|birthday'), date],
  [endsIn('at|time|timestamp|created|updated|modified|expire'), dateTime],
  [endsIn('last_?4'), '4242'],
  [endsIn('amount|price|total|balance|decimal'), '19.99'],
  [endsIn('number'), (names) => String(numericId(names))],
  [endsIn('token|secret|key|password'), (names) => characters(ID_CHARACTERS, 24, names)],
  [endsIn('sha|hash|digest|checksum|fingerprint|etag'), (names) => characters(HEX, 40, names)],
  [endsIn('mime_type|content_type|media_type'), 'application/json'],
  [endsIn('colou?r'), '#336699'],
  [endsIn('version'), '1.0.0'],
  [endsIn('status'), 'active'],
  [endsIn('slug'), slug],
  [endsIn('path'), (names) => `/${slug(names)}`],
  [/^/, (names) => label(names, names.key)],
];

const NUMBERS: ValueByName<number>[] = [
  [endsIn('id'), numericId],
  [endsIn('at|timestamp|created|updated|date'), seconds],
  [endsIn('year'), ({ key }) => (key.includes('exp') ? 2035 : 2024)],
  [endsIn('month|day|count|quantity|page|number|version'), 1],
  [/^(?:limit|per_page|page_size)$/, 20],
  [endsIn('percent|percentage'), 10],
  [/(?:^|_)(?:amount|price|balance|subtotal|cost|fee)(?:_|$)/, 2000],
  [endsIn('total'), 1],
  [endsIn('age'), 34],
  [endsIn('port'), 443],
  [endsIn('lat|latitude'), 39.78],
  [endsIn('lng|lon|longitude'), -89.65],
];

function lookUp<T extends string | number>(entries: ValueByName<T>[], key: string, names: KeyContext): T | undefined {
  const value = entries.find(([pattern]) => pattern.test(key))?.[1];
  return typeof value === 'function' ? value(names) : value;
}

/** Returns the values to try for a string or a number, the best first. The caller checks them against the schema. */
export function plausibleValues({ format }: JsonObject, isNumeric: boolean, context: NameContext): Json[] {
  const names = { ...context, key: keyOf(context.name) };
  if (isNumeric)
    return [format === 'unix-time' ? seconds(names) : lookUp(NUMBERS, names.key, names)].filter(
      (value) => value !== undefined,
    );
  // A format that is not listed here keeps its plain sample, which a client can parse.
  const text =
    typeof format === 'string' ? lookUp(BY_FORMAT, format.toLowerCase(), names) : lookUp(STRINGS, names.key, names);
  return text === undefined ? [] : [text, text.toLowerCase()];
}
