import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitsJson } from '../../src/lib/json/compare.ts';
import { differences } from '../../src/lib/json/differences.ts';
import { parseJsonAsWritten } from '../../src/lib/json/parse.ts';
import { canonicalJson, stringifyJson } from '../../src/lib/json/value.ts';
import { testRules } from '../support/rules.js';

/** Cases in JSON text, so that no digit is lost on the way. */
function testJson(cases) {
  const bodies = (texts) => texts.map((body) => ({ body }));
  testRules(cases.map(([name, rule, hits, misses]) => [name, rule, bodies(hits), bodies(misses)]));
}

const rule = (type, value, more = {}) =>
  `${JSON.stringify({ type, ...more }).slice(0, -1)}${value ? `,"value":${value}` : ''}}`;
const property = (path, value) => rule('jsonRequestPayloadPropertyEquals', value, { property: path });
const path = (operator, expression, value) => rule(`jsonPath${operator}`, value, { expression });
const schema = (value) => rule('jsonSchema', value);
const anyOrder = { ignoreArrayOrder: true };
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const [BIG, NEXT] = ['9007199254740993', '9007199254740992'];

const wildcards = { '*': {}, '?': { optional: true }, N: { type: 'number' }, R: { matches: '^a+$' } };

testJson([
  [
    'wildcards',
    rule('jsonEquals', '{"a":"*","b":"?","c":["N","R"],"d":"x"}', { wildcards }),
    [`{"a":null,"c":[${BIG},"aa"],"d":"x"}`, '{"a":{},"b":1,"c":[1,"a"],"d":"x"}'],
    [
      '{"c":[1,"a"],"d":"x"}',
      '{"a":1,"e":1,"c":[1,"a"],"d":"x"}',
      '{"a":1,"c":["N","a"],"d":"x"}',
      '{"a":1,"c":[1,"R"],"d":"x"}',
    ],
  ],
  [
    'wildcards in any order',
    rule('jsonEquals', '["*","N",1]', { wildcards, ...anyOrder }),
    ['[1,2,"a"]'],
    ['[1,"a","a"]', '[1,2,3,4]'],
  ],
  [
    'equal JSON',
    rule('jsonEquals', '{"a":[1,2],"b":null}'),
    [' {"b":null,"a":[1.0,2e0]}'],
    ['{"a":[1,2]}', '{"a":[2,1],"b":null}', '{"a":[1,2],"b":null,"c":1}', '{"a":[1', ''],
  ],
  ['null is a value', rule('jsonEquals', 'null'), ['null'], ['', '"null"', '0', '{}']],
  ['long integers', rule('jsonEquals', BIG), [BIG, `${BIG}.00`, `0.${BIG}e16`], [NEXT, `"${BIG}"`, '{}']],
  ['long fractions', rule('jsonEquals', '[0.1]'), ['[0.10000000000000000000]'], ['[0.10000000000000000001]']],
  ['numbers beyond a double', rule('jsonEquals', '[1e400,0]'), ['[10e399,-0.0]'], ['[1e401,0]', '[1e400,1e-400]']],
  ['__proto__ is a key', rule('jsonContains', '{"__proto__":{}}'), [`{"__proto__":{},"a":${BIG}}`], ['{}']],
  [
    'any order counts repeats',
    rule('jsonEquals', '[[1,2],3,3]', anyOrder),
    ['[3,[2,1],3]'],
    ['[3,[2,1],[2,1]]', '[3,[1,2]]'],
  ],
  [
    'a subset at any depth',
    rule('jsonContains', '{"a":[{"b":1},3]}'),
    ['{"z":0,"a":[0,{"b":1,"c":2},2,3]}'],
    ['{"a":[3,{"b":1}]}', '{"a":{"b":1}}', '[]'],
  ],
  ['a null member must be there', rule('jsonContains', '{"a":null}'), ['{"a":null}'], ['{}']],
  [
    'an empty subset still has a type',
    rule('jsonContains', '{"a":{}}'),
    ['{"a":{"b":1}}'],
    ['{"a":[]}', `{"a":${BIG}}`],
  ],
  [
    'each item needs one of its own',
    rule('jsonContains', '[{"a":1},{"a":1,"b":2}]', anyOrder),
    ['[{"a":1,"b":2},{"a":1}]'],
    ['[{"a":1,"b":2},0]'],
  ],
  ['512 levels are read', rule('jsonContains', '[]'), [nested(512)], [nested(513), nested(200_000)]],

  [
    'a property in brackets',
    property('[a][b.c]', '{"x":[1]}'),
    ['{"a":{"b.c":{"x":[1]}}}'],
    ['{"a":{"b.c":{"x":[1],"y":1}}}', '{"a":1}'],
  ],
  [
    'a property with an index',
    property('$.items[1].id', '7'),
    ['{"items":[0,{"id":7}]}', '{"items":{"1":{"id":7}}}'],
    ['{"items":[{"id":7}]}'],
  ],
  [
    'null fits a missing last key only',
    property('a.b', 'null'),
    ['{"a":{}}', '{"a":{"b":null}}'],
    ['{}', '{"a":1}', '{"a":{"b":0}}', '{'],
  ],
  ['a list has no length property', property('length', '0'), ['{"length":0}'], ['[]', '""']],

  [
    'any selected value may pass',
    path('Equals', '$..id', '{"a":1}'),
    ['[{"id":0},{"x":{"id":{"a":1}}}]'],
    ['{"id":[{"a":1}]}'],
  ],
  ['an index from the end', path('Equals', '$[-1]', '"b"'), ['["a","b"]'], ['["b","a"]', '{"-1":"b"}']],
  ['a null exists', path('Exists', '$.a'), ['{"a":null}'], ['{}', 'x']],
  [
    'text is searched in numbers too',
    path('Matches', '$.a', '"^\\\\w+$"'),
    ['{"a":"x"}', `{"a":${BIG}}`],
    ['{"a":null}', '{"a":" "}'],
  ],
  [
    'a filter with a fraction',
    path('Exists', '$[?@.a < 0.5 && !@.b]'),
    ['[{"a":0.25}]'],
    ['[{"a":0.5}]', '[{"a":0,"b":0}]', '[{}]'],
  ],
  ['a filter compares exactly', path('Exists', `$[?@ == ${BIG}]`), [`[${BIG}]`], [`[${NEXT}]`, '[{}]']],
  [
    'a filter compares containers',
    path('Exists', '$[?@.a == @.b]'),
    [`[{"a":[${BIG}],"b":[${BIG}]}]`, '[{}]', '[{"a":null,"b":null}]'],
    [`[{"a":[${BIG}],"b":[${BIG}1]}]`, '[{"a":null}]'],
  ],
  [
    '$ is the document in a nested filter',
    path('Exists', '$.o[?@.i[?@ == $.want]]'),
    ['{"want":1,"o":[{"i":[1]}]}'],
    ['{"want":2,"o":[{"i":[1],"want":1}]}'],
  ],
  ['match takes the whole text', path('Exists', '$[?match(@, "a|b+")]'), ['["bb"]'], ['["ab"]', '[1]']],
  [
    'search runs in linear time',
    `{"type":"not","rule":${path('Exists', '$[?search(@, "^(a+)+$")]')}}`,
    [`["${'a'.repeat(999)}!"]`],
    ['["aa"]'],
  ],
  ['length counts characters', path('Exists', '$[?length(@) == 1]'), ['["😀"]', '[[0]]'], ['["ab"]', '[1]']],

  [
    'draft-07',
    schema('{"$schema":"http://json-schema.org/draft-07/schema#","items":[{"type":"integer"}]}'),
    ['[1.0,"a"]'],
    ['["1"]', '[1'],
  ],
  ['a draft-07 tuple without $schema', schema('{"items":[{"const":1}]}'), ['[1,2]'], ['[2]']],
  [
    '2019-09',
    schema('{"$schema":"https://json-schema.org/draft/2019-09/schema","dependentRequired":{"a":["b"]}}'),
    ['{"a":1,"b":1}'],
    ['{"a":1}'],
  ],
  [
    '2020-12',
    schema('{"prefixItems":[{"$ref":"#/$defs/a"}],"items":false,"$defs":{"a":{"enum":[1,[2]]}}}'),
    ['[[2]]'],
    ['[1,1]', '[2]'],
  ],
  ['a long fraction is no integer', schema('{"type":"integer"}'), [BIG, '1e400'], [`${BIG}.5`, '1e-400']],
  ['formats are checked', schema('{"format":"email"}'), ['"a@b.test"'], ['"a"']],
  ['inherited members do not count', schema('{"required":["constructor"]}'), ['{"constructor":1}'], ['{}']],
  [
    'a schema compares exactly',
    schema(`{"properties":{"a":{"const":${BIG}},"b":{"type":"integer","maximum":${NEXT}}}}`),
    [`{"a":${BIG},"b":${NEXT}}`],
    [`{"a":${NEXT}}`, `{"b":${BIG}}`],
  ],
  [
    'a bare number is exact too',
    schema(`{"$ref":"#/$defs/a","$defs":{"a":{"exclusiveMinimum":${NEXT}}}}`),
    [BIG],
    [NEXT],
  ],
  [
    'multiples are decimal',
    schema('{"items":{"multipleOf":0.01},"uniqueItems":true}'),
    [`[0.07,19.99,${BIG},${NEXT}]`],
    ['[0.075]', '[1,1.0]'],
  ],
  ['names can be constrained', schema('{"propertyNames":{"enum":["a"]}}'), ['{"a":"b"}'], ['{"b":"a"}']],
  [
    'each pattern is its own',
    schema('{"properties":{"a":{"pattern":"^a"},"b":{"pattern":"^(?!a)"}}}'),
    ['{"a":"a","b":"b"}'],
    ['{"b":"a"}', '{"a":"b"}'],
  ],
  ['a pattern runs in linear time', schema('{"not":{"pattern":"^(a+)+$"}}'), [`"${'a'.repeat(999)}!"`], ['"aa"']],
  ['a schema that never ends', schema('{"if":{"type":"string"},"else":{"$ref":"#"}}'), ['"a"'], ['1']],
]);

const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, '1', null),
    fc.array(tie('json'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', 'b'), tie('json'), { noNullPrototype: true }),
  ),
}));

test('a comparison, its explanation and its index key always agree', () => {
  const property = fc.property(json, json, fc.boolean(), fc.boolean(), (a, b, subset, anyOrder) => {
    const fits = fitsJson(a, b, { subset, anyOrder });
    expect([...differences(a, b, { subset, anyOrder }, '$')].length === 0).toBe(fits);
    if (!subset) expect(canonicalJson(a, anyOrder) === canonicalJson(b, anyOrder)).toBe(fits);
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test('a subset in any order fits exactly when some order of its items does', () => {
  const item = fc.subarray(['a', 'b', 'c']).map((keys) => Object.fromEntries(keys.map((key) => [key, 1])));
  const list = fc.array(item, { maxLength: 5 });
  const orders = (items) =>
    items.length === 0 ? [[]] : items.flatMap((one, i) => orders(items.toSpliced(i, 1)).map((rest) => [one, ...rest]));
  const property = fc.property(list, list, (expected, actual) => {
    const inSomeOrder = orders(expected).some((order) => fitsJson(order, actual, { subset: true }));
    expect(fitsJson(expected, actual, { subset: true, anyOrder: true })).toBe(inSomeOrder);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('every number is written back as it was read', () => {
  const number = fc.stringMatching(/^-?(0|[1-9]\d{0,20})(\.\d{1,20})?([eE][+-]?\d{1,3})?$/);
  const property = fc.property(number, (text) => {
    for (const whole of [text, `{"a":${text}}`]) expect(stringifyJson(parseJsonAsWritten(whole))).toBe(whole);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
