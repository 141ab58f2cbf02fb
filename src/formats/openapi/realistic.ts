import type { Json, JsonObject } from '../../lib/json/value.ts';
import { createRandom } from '../../responses/random.ts';

// Generates plausible values from a schema's format and its property's name. Hosts, IP addresses and phone numbers come
// from the ranges that are reserved for examples.

/** The names around a value, from which its meaning is guessed. */
export interface Naming {
  /** The name of the value's property. */
  name: string;
  /** The name of the schema or the property that holds that property. */
  owner: string;
  nth: number;
}

interface Words extends Naming {
  /** The name's words in lower case, joined by `_`. */
  key: string;
}

type Entry<T> = [key: RegExp, value: T | ((words: Words) => T)];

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
const DAY_MS = 86_400_000;

const keyOf = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
    .replace(/^_|_$/g, '');

/** Matches a key that ends in one of these words, or in its plural. */
const endsIn = (words: string): RegExp => new RegExp(`(?:^|_)(?:${words})s?$`);

/** Returns the thing that an id identifies, so that a customer's `id` equals an order's `customer_id`. */
const subjectOf = ({ key, owner }: Words): string =>
  key.replace(/_?(?:id|uuid|guid|sid)s?$/, '') || keyOf(owner) || 'item';

function characters(alphabet: string, length: number, words: Words): string {
  const random = createRandom('realistic', subjectOf(words), String(words.nth));
  return Array.from({ length }, () => alphabet[Math.floor(random() * alphabet.length)]).join('');
}

const person = ({ nth }: Words): readonly string[] => PEOPLE[nth % PEOPLE.length] ?? [];
const numbered = (text: string, { nth }: Words, joiner = ' '): string =>
  nth > 0 ? `${text}${joiner}${nth + 1}` : text;
const label = (words: Words, key: string): string => numbered(`Example ${key.replaceAll('_', ' ') || 'text'}`, words);
const slug = (words: Words): string =>
  numbered(`example-${keyOf(words.owner).replaceAll('_', '-') || 'item'}`, words, '-');
const id = (words: Words): string =>
  `${subjectOf(words).replace(/^.*_/, '').slice(0, 3)}_${characters(ID_CHARACTERS, 14, words)}`;
const uuid = (words: Words): string =>
  characters(HEX, 30, words).replace(/^(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-a$4-');
const email = (words: Words): string => `${person(words).join('.').toLowerCase()}@example.com`;
const url = (words: Words): string => {
  const path = words.key.replace(/_?(?:ur[il]|href|link)s?$/, '') || keyOf(words.owner) || 'page';
  return `https://example.com/${numbered(path.replaceAll('_', '-'), words, '/')}`;
};
const time = ({ key, nth }: Words): number =>
  (/expir|due|until|end(?:s|_|$)/.test(key) ? EXPIRES : CREATED) + nth * DAY_MS;
const dateTime = (words: Words): string => new Date(time(words)).toISOString().replace('.000', '');
const date = (words: Words): string => dateTime(words).slice(0, 10);
const seconds = (words: Words): number => time(words) / 1000;
const numericId = (words: Words): number => Number(`1${characters('0123456789', 4, words)}`);

const BY_FORMAT: Entry<string>[] = [
  [/^email$/, email],
  [/^(?:ur[il]|iri|uri-reference)$/, url],
  [/^[gu]uid$/, uuid],
  [/^date$/, date],
  [/^date-?time$/, dateTime],
  [/^(?:u?int64|snowflake)$/, (words) => String(numericId(words))],
  [/^(?:iso-)?currency/, 'USD'],
  [/^phone/, '+12025550123'],
];

/** The first pattern that matches the key decides the value. */
const STRINGS: Entry<string>[] = [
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
  [endsIn('host|host_?name|domain|domain_name'), (words) => `${numbered('api', words, '')}.example.com`],
  [endsIn('first_?name|given_name'), (words) => person(words)[0] ?? ''],
  [endsIn('last_?name|family_name|surname'), (words) => person(words)[1] ?? ''],
  [endsIn('user_?name|login|handle|nickname'), (words) => person(words).join('').toLowerCase()],
  [endsIn('file_?name'), (words) => `${numbered('report', words, '-')}.pdf`],
  [endsIn('company|organization|(?:company|business|organization|bank)_name'), 'Example Inc.'],
  [endsIn('full_name|display_name'), (words) => person(words).join(' ')],
  [
    endsIn('name'),
    (words) =>
      PERSON.test(`${keyOf(words.owner)}_${words.key}`) || keyOf(words.owner) + words.key === 'name'
        ? person(words).join(' ')
        : label(words, words.key.replace(/_?names?$/, '') || keyOf(words.owner)),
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
  [endsIn('number'), (words) => String(numericId(words))],
  [endsIn('token|secret|key|password'), (words) => characters(ID_CHARACTERS, 24, words)],
  [endsIn('sha|hash|digest|checksum|fingerprint|etag'), (words) => characters(HEX, 40, words)],
  [endsIn('mime_type|content_type|media_type'), 'application/json'],
  [endsIn('colou?r'), '#336699'],
  [endsIn('version'), '1.0.0'],
  [endsIn('status'), 'active'],
  [endsIn('slug'), slug],
  [endsIn('path'), (words) => `/${slug(words)}`],
  [/^/, (words) => label(words, words.key)],
];

const NUMBERS: Entry<number>[] = [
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

function lookUp<T extends string | number>(entries: Entry<T>[], key: string, words: Words): T | undefined {
  const value = entries.find(([pattern]) => pattern.test(key))?.[1];
  return typeof value === 'function' ? value(words) : value;
}

/** Returns the values to try for a string or a number, the best first. The caller checks them against the schema. */
export function plausibleValues({ format }: JsonObject, isNumeric: boolean, naming: Naming): Json[] {
  const words = { ...naming, key: keyOf(naming.name) };
  if (isNumeric)
    return [format === 'unix-time' ? seconds(words) : lookUp(NUMBERS, words.key, words)].filter(
      (one) => one !== undefined,
    );
  // A format that is not listed here keeps its plain sample, which a client can parse.
  const text =
    typeof format === 'string' ? lookUp(BY_FORMAT, format.toLowerCase(), words) : lookUp(STRINGS, words.key, words);
  return text === undefined ? [] : [text, text.toLowerCase()];
}
