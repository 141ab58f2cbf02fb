import { type Static, Type } from '@sinclair/typebox';
import { oneOfTypes, oneOfValues } from '../lib/schema/types.ts';
import { MODES } from './modes.ts';
import { MAX_NAME_LENGTH } from './names.ts';

const names = (description: string) =>
  Type.Optional(Type.Array(Type.String({ minLength: 1, maxLength: MAX_NAME_LENGTH }), { maxItems: 1000, description }));

export const Settings = Type.Object({
  unmatchedStatus: Type.Integer({
    minimum: 400,
    maximum: 599,
    description: 'The status of a request that no mock matches. With 404, a wrong method alone gets 405.',
  }),
  cors: Type.Boolean({ description: 'Lets pages of any origin call the mocks.' }),
  mode: oneOfValues(MODES, { description: 'Whether mocks are used, and what becomes of requests that match none.' }),
  forwardTo: oneOfTypes<string | null>(['string', 'null'], {
    description:
      'The base URL that the modes forward to. Without it, a request goes to the host that it was addressed to.',
  }),
  recordKeep: names('Fields that a recording never redacts. `*` stands for all.'),
  recordRedact: names('Fields that a recording always redacts.'),
  recordIgnore: names('Fields of a request, by name or by JSONPath, for which a replay takes any value.'),
  recordHeaders: names("Request headers that tell recordings apart, besides those that the answer's Vary names."),
  rewriteUrls: Type.Optional(
    Type.Boolean({ description: "The upstream's URLs in text bodies lead back to this server, live and in a replay." }),
  ),
});

export type Settings = Static<typeof Settings>;
