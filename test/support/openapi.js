// Short ways to write the parts of an OpenAPI description.
import { importing } from './import.js';

export const [INTEGER, STRING, BOOLEAN] = [{ type: 'integer' }, { type: 'string' }, { type: 'boolean' }];
export const FORM = 'application/x-www-form-urlencoded';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const list = (items, more) => ({ type: 'array', items, ...more });
export const object = (properties, required = [], more = {}) => ({ type: 'object', properties, required, ...more });
export const json = (media) => ({ 'application/json': media });

export const api = (paths, schemas = {}, more = {}) => ({ openapi: '3.1.0', paths, components: { schemas }, ...more });
export const getting = (content, more) => ({ '/a': { get: { responses: { 200: { content, ...more } } } } });

/** The answer of a description whose one response has this content. */
export async function answerOf(content, schemas, ...flags) {
  const server = await importing(api(getting(content), schemas), ...flags);
  return { ...(await server.send('GET /mock/a')), warnings: server.warnings };
}

export const PETS = {
  Pet: object({ kind: STRING }, ['kind'], {
    discriminator: { propertyName: 'kind', mapping: { cat: ref('Cat').$ref, dog: 'Dog' } },
  }),
  Cat: { allOf: [ref('Pet'), object({ lives: INTEGER })] },
  Dog: { allOf: [ref('Pet'), object({ tricks: INTEGER })] },
};
