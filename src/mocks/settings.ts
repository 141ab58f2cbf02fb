import { type Static, Type } from '@sinclair/typebox';
import { oneOfTypes, oneOfValues } from '../schema/types.ts';
import { MODES } from './modes.ts';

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
});

export type Settings = Static<typeof Settings>;
