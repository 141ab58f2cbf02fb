import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parse } from 'yaml';
import { awkwardText } from './mutate.js';

export const SPEC = parse(readFileSync('openapi.yaml', 'utf8'));

const NAMES = ['a', 'b', 'id'];
const TEMPLATES = ['{{request.path}}', '{{request.json.a}}', '{{#each request.query}}{{@key}}{{/each}}', '{{uuid}}'];
const DOCUMENTS = [1, 'a', null, { a: 1 }, { a: [1, { b: 'a' }] }, [1, 2], { a: '{{request.url}}' }];
const SCHEMAS = [{}, { type: 'object', required: ['a'] }, { properties: { a: { type: 'integer', multipleOf: 0.5 } } }];

/** A schema only says "string" where a field has a grammar. The first pattern that fits `Schema.field` counts. */
const hintsFor = (url) => [
  [/\.route$/, ['/a', 'GET /a', 'POST /a', '/:id', '/a/{id}.json', '/*', 'POST /*rest']],
  [/^Path(?:Equals|Prefix|Pattern).*\.value$/, ['/a', 'a/', '/', '/a/b', '/:id']],
  [/Matches.*\.value$|\.matches$/, ['a', '.*', '^/a', '(?<id>\\w+)', '(?!b)', '\\d|a$']],
  [/^Xpath.*\.expression$/, ['/a', '//b/text()', 'count(//*)', '/a/@id']],
  [/\.expression$/, ['$.a', '$..b', '$.a[*]', '$[?@ == 1]']],
  [/^XmlEquals.*\.value$/, ['<a id="1"><b>a</b></a>', '<a/>']],
  [/Schema.*\.value$/, SCHEMAS],
  [/^BodyTime.*\.value$/, ['now', '2020-01-01T00:00:00Z']],
  [/^ContentType.*\.value$/, ['json', 'xml', 'text/plain']],
  [/^MethodEquals.*\.value$|\.method$/, ['GET', 'POST', 'purge']],
  [/^explain.*\.url$/, ['/a', '/a?a=1', '/mock/a/b']],
  [/\.(?:url|forward|forwardTo|origin)$/, [url]],
  [/[bB]ase64$/, ['YQ==', '/wA=', '']],
  [/\.(?:content|statusTemplate)$/, ['a', '201', ...TEMPLATES]],
  [/\.status$/, ['200', '4xx']],
  [/\.ids$/, ['1', '1,2']],
];

/** Fields that exclude each other are common, so most optional ones are left out. */
const sometimes = (arbitrary, oneIn) => fc.oneof({ arbitrary: fc.constant(undefined), weight: oneIn - 1 }, arbitrary);
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 19 }, rare);

/** Gives the function that makes an arbitrary of a schema in the spec. `url` is the only one that its values name. */
export function generatorFor(url) {
  const hints = hintsFor(url);
  const named = new Map();

  function referred(name, depth) {
    const key = `${name} ${depth}`;
    if (!named.has(key)) named.set(key, of(SPEC.components.schemas[name], name, depth));
    return named.get(key);
  }

  function objectOf({ properties, required = [], additionalProperties }, place, depth) {
    if (!properties) {
      const values = of(additionalProperties ?? {}, `${place}.*`, depth);
      return fc.dictionary(mostly(fc.constantFrom(...NAMES), awkwardText), values, { maxKeys: 2 });
    }
    const oneIn = Math.max(2, Object.keys(properties).length >> 1);
    const fields = Object.entries(properties).map(([key, schema]) => {
      const value = of(schema, `${place}.${key}`, depth);
      return [key, required.includes(key) ? value : sometimes(value, oneIn)];
    });
    return fc.record(Object.fromEntries(fields), { noNullPrototype: true });
  }

  function ofType(type, schema, place, depth) {
    const hinted = hints.find(([pattern]) => pattern.test(place))?.[1];
    const { minimum = -5, maximum = Number.MAX_SAFE_INTEGER, minItems = 0 } = schema;
    if (hinted && typeof hinted[0] === type) return mostly(fc.constantFrom(...hinted), awkwardText);
    if (type === 'string') return mostly(fc.constantFrom(...NAMES, '1'), awkwardText);
    if (type === 'boolean') return fc.boolean();
    if (type === 'null') return fc.constant(null);
    if (type === 'object') return objectOf(schema, place, depth);
    if (type === 'array') return fc.array(of(schema.items, place, depth), { minLength: minItems, maxLength: 3 });
    // A verification would really wait.
    const most = place.endsWith('.waitMs') ? 1 : maximum;
    return mostly(fc.integer({ min: minimum, max: Math.min(most, minimum + 9) }), fc.constant(most));
  }

  function of(schema, place, depth = 0) {
    if (schema.$ref) {
      const name = schema.$ref.split('/').at(-1);
      if (name !== 'Rule') return referred(name, depth);
      return referred(depth < 3 ? name : 'BodyExistsRule', depth + 1);
    }
    if (schema.enum) return fc.constantFrom(...schema.enum);
    if (schema.oneOf) {
      const all = schema.oneOf.map((one) => of(one, place, depth));
      // The first few rules hold others.
      return fc.oneof({ arbitrary: fc.oneof(...all), weight: 3 }, fc.oneof(...all.slice(0, 4)));
    }
    if (!schema.type) return mostly(fc.constantFrom(...DOCUMENTS), fc.jsonValue({ maxDepth: 3 }));
    return fc.oneof(...[schema.type].flat().map((type) => ofType(type, schema, place, depth)));
  }

  return of;
}
