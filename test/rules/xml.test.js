import { expect, test } from 'vitest';
import { not, rule, testRules, withBody } from '../support/rules.js';
import { start } from '../support/server.js';

const bodies = (...texts) => texts.map((text) => withBody(text));
const xpath = (operator, expression, value, namespaces) => rule(`xpath${operator}`, value, { expression, namespaces });
const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);

testRules([
  [
    'prefixes, attribute order, whitespace and comments do not count',
    rule('xmlEquals', '<a xmlns="urn:x" p="1" q="2"><b>t &amp; u</b><c/></a>'),
    bodies(
      '\n<?xml version="1.0"?><n:a xmlns:n="urn:x" q="2" p="1">\n <n:b> t <![CDATA[&]]> u</n:b><!-- c --><n:c></n:c></n:a>',
    ),
    bodies(
      '<a p="1" q="2"><b>t &amp; u</b><c/></a>',
      '<a xmlns="urn:x" p="1" q="2"><c/><b>t &amp; u</b></a>',
      '<a xmlns="urn:x" p="1" q="2" r=""><b>t &amp; u</b><c/></a>',
      '<a xmlns="urn:x" p="1" q="2"><b>t&amp;u</b><c/></a>',
      '<a xmlns="urn:x" p="1" q="2"><b>t &amp; u</b><c/><c/></a>',
    ),
  ],
  [
    'XML that is not well-formed fails',
    xpath('Exists', '/a'),
    bodies('<a/>', '<a><![CDATA[&]]><!-- & --></a>', '<!DOCTYPE a SYSTEM "unused.dtd"><a>\ufffd</a>', nested(512)),
    bodies(
      '',
      '{}',
      '<a>',
      '<a><b></a>',
      '<a/><a/>',
      '<a/>x',
      '<a></a></a>',
      '<a>x & y</a>',
      '<a b="&"/>',
      '<a b=1/>',
      '<a><n:b/></a>',
      nested(513),
      nested(100_000),
    ),
  ],
  [
    'entities that a DTD declares are never expanded',
    xpath('Contains', '/a', 'x'),
    bodies('<a>&#120;</a>'),
    bodies('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', '<!DOCTYPE a [<!ENTITY x SYSTEM "package.json">]><a>&x;</a>'),
  ],
  [
    'the declaration gives the charset',
    xpath('Equals', '/a', 'é'),
    bodies(
      Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1'),
      '<?xml version="1.0" encoding="utf-16"?><a>é</a>',
    ),
    bodies('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>'),
  ],
  [
    'any selected node may pass',
    xpath('Equals', '//s:b/@id', 7, { s: 'urn:x' }),
    bodies('<a xmlns="urn:x"><b id="1"/><b id="7"/></a>'),
    bodies('<a xmlns:s="urn:y"><s:b id="7"/></a>', '<a><b id="7"/></a>'),
  ],
  [
    'positions among very many siblings',
    xpath(
      'Equals',
      'concat(/a/b[1]/@i, (//@i)[last()], /a/b[3]/preceding-sibling::b[1]/@i, //b[@i > 6]/@i)',
      '0999917',
    ),
    bodies(`<a>${Array.from({ length: 10_000 }, (_, i) => `<b i="${i}">${' '.repeat(400)}</b>`).join('')}</a>`),
    bodies('<a/>'),
  ],
  ['a computed value', xpath('Equals', 'count(//b)', '2'), bodies('<a><b/><b/></a>'), bodies('<a/>')],
  [
    'a false comparison does not exist',
    xpath('Exists', '/a/b = 1'),
    bodies('<a><b>1</b></a>'),
    bodies('<a><b>2</b></a>'),
  ],
  ['an empty element exists', xpath('Exists', '/a/b'), bodies('<a><b/></a>'), bodies('<a/>')],
]);

test.each([
  ['an XPath that takes too long', '//b[//b[//b[//c]]]', 400, /ran out of time/],
  ['a body with too many nodes', '//c', 400_000, /more than 400000 nodes/],
])('%s gives no verdict, even under not', async (_name, expression, count, reason) => {
  const server = await start();
  await server.mock('m', { matchRule: not(xpath('Exists', expression)) });
  expect(await server.text('POST /mock/x', { body: `<a>${'<b/>'.repeat(count)}</a>` })).toMatch(reason);
});
