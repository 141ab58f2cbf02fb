// A server may run inside a user's test process, where the user's own code imports the same packages.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { start } from '../support/server.js';

const require = createRequire(import.meta.url);

/** Every function that can be reached from a package's exports, methods included, by its path. */
function functionsIn(name) {
  const paths = new Map([[require(name), name]]);
  const functions = new Map();
  for (const [object, path] of paths) {
    for (const [key, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(object))) {
      // Bundled packages export through getters.
      const member = get && path === name ? object[key] : value;
      if (typeof member === 'function') functions.set(`${path}.${key}`, member);
      if (Object(member) === member && !paths.has(member)) paths.set(member, `${path}.${key}`);
    }
  }
  return functions;
}

const PACKAGES = ['xpath', 'json-p3', '@xmldom/xmldom'];
const original = new Map(PACKAGES.map((name) => [name, functionsIn(name)]));

function changedIn(name) {
  const [before, after] = [original.get(name), functionsIn(name)];
  return [...before.keys(), ...after.keys()].filter((path) => before.get(path) !== after.get(path));
}

const XML = '<p:a xmlns:p="urn:p"><p:b>1</p:b><p:b>2</p:b></p:a>';

test("the user's xpath and xmldom are unpatched after a server has evaluated XPath", async () => {
  const server = await start();
  await server.mock('m', { matchRule: { type: 'xpathEquals', expression: '/a/b', anyNamespace: true, value: '2' } });
  expect(await server.text('POST /mock/a', { body: XML })).toBe('m');

  // The server's own copy finds these elements, and the package as published does not.
  const node = new (require('@xmldom/xmldom').DOMParser)().parseFromString(XML, 'text/xml');
  expect(require('xpath').parse('/a/b').select({ node, allowAnyNamespaceForNoPrefix: true })).toEqual([]);
  expect([...changedIn('xpath'), ...changedIn('@xmldom/xmldom')]).toEqual([]);
});

test("the user's json-p3 is unpatched after a server has evaluated JSONPath", async () => {
  const server = await start();
  await server.mock('m', { matchRule: { type: 'jsonPathExists', expression: '$[?@.n == $.n]', filterObjects: true } });
  expect(await server.text('POST /mock/a', { json: { n: 0.5 } })).toBe('m');
  expect(changedIn('json-p3')).toEqual([]);
});
