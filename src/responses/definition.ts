import { type Static, Type } from '@sinclair/typebox';
import { keyPolicy, mapOf, oneOfTypes } from '../schema/types.ts';

const Line = oneOfTypes<string | number>(['string', 'number']);
export const HeaderValue = oneOfTypes<string | number | (string | number)[]>(['string', 'number', 'array'], {
  items: Line,
  description: 'A list is sent as one line for each item.',
});

const besideResponse = 'it belongs beside "response", not in it';
const unsupported = 'this version cannot do that';

export const ResponseDefinition = Type.Object(
  {
    statusCode: Type.Optional(Type.Integer({ minimum: 200, maximum: 999, description: 'The default is 200.' })),
    headers: Type.Optional(mapOf(HeaderValue, { type: ['object', 'null'] })),
    content: Type.Optional(oneOfTypes<string | null>(['string', 'null'], { description: 'The body, sent as UTF-8.' })),
  },
  keyPolicy({
    anyCase: ['statusCode', 'headers', 'content'],
    mistakes: {
      status: 'did you mean "statusCode"?',
      code: 'did you mean "statusCode"?',
      body: 'did you mean "content"?',
      text: 'did you mean "content"?',
      data: 'did you mean "content"?',
      jsonBody: 'did you mean "content"?',
      contentType: 'set Content-Type in "headers"',
      times: besideResponse,
      priority: besideResponse,
      ttlMs: besideResponse,
      scenario: besideResponse,
      ...Object.fromEntries(
        ['json', 'base64', 'file', 'chunks', 'events', 'forward', 'delayMs', 'fault', 'template'].map((key) => [
          key,
          unsupported,
        ]),
      ),
    },
  }),
);

export type ResponseDefinition = Static<typeof ResponseDefinition>;
