import { type Static, Type } from '@sinclair/typebox';

export const Settings = Type.Object({
  unmatchedStatus: Type.Integer({
    minimum: 400,
    maximum: 599,
    description: 'The status of a request that no mock matches. With 404, a wrong method alone gets 405.',
  }),
  cors: Type.Boolean({ description: 'Lets pages of any origin call the mocks.' }),
});

export type Settings = Static<typeof Settings>;
