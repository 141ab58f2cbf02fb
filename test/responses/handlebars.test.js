import { createRequire } from 'node:module';
import { expect, test, vi } from 'vitest';
import { loadHandlebars, setUpOnce } from '../../src/lib/private-apis/handlebars.ts';

test("loading Handlebars leaves the process's require alone", () => {
  expect(loadHandlebars().compile('{{a}}')({ a: 1 })).toBe('1');
  expect(Object.keys(createRequire(import.meta.url).extensions)).not.toContain('.hbs');
});

test("a template's helpers are set up once, and still work if Handlebars has no _setup", () => {
  const engine = loadHandlebars().create();
  const compile = () => engine.template(new Function(`return ${engine.precompile('{{hello}}')}`)());
  const readHelpers = vi.fn(() => ({ hello: () => 'hi' }));
  const options = Object.defineProperty({}, 'helpers', { get: readHelpers });
  const template = compile();
  setUpOnce(template, options);
  expect([template({}, options), template({}, options)]).toEqual(['hi', 'hi']);
  expect(readHelpers).toHaveBeenCalledOnce();

  const hidden = compile();
  const withoutSetup = (...values) => hidden(...values);
  setUpOnce(withoutSetup, options);
  expect(withoutSetup({}, options)).toBe('hi');
});
