import { type Static, Type } from '@sinclair/typebox';
import { keyPolicy } from '../../lib/schema/types.ts';
import { inRoute } from '../../mocks/definition.ts';
import { RuleReference } from '../../rules/rule-type.ts';

export const MAX_WAIT_MS = 60 * 60 * 1000;
const MAX_STEPS = 1000;

const selectorFields = {
  mock: Type.Optional(Type.String({ description: 'The requests that this mock answered.' })),
  route: Type.Optional(
    Type.String({ description: 'Such as "GET /users/:id". It may be a whole URL, or have a query.' }),
  ),
  matchRule: Type.Optional(RuleReference),
};

const mistakes = { id: 'did you mean "mock"?', method: inRoute, path: inRoute, url: inRoute };
const bound = (description: string) => Type.Optional(Type.Integer({ minimum: 0, description }));

export const SelectorDefinition = Type.Object(selectorFields, {
  description: 'At least one of the three. A request must fit all that are given.',
  ...keyPolicy({ closed: true, mistakes }),
});

export const Verification = Type.Object(
  {
    ...selectorFields,
    count: bound('The exact number of requests.'),
    atLeast: bound('The minimum number of requests. If no bound is given, it is 1.'),
    atMost: bound('The maximum number of requests.'),
    inOrder: Type.Optional(
      Type.Array(SelectorDefinition, {
        minItems: 1,
        maxItems: MAX_STEPS,
        description: 'Requests that must have come in this order. Other requests may come between.',
      }),
    ),
    done: Type.Optional(
      Type.Unsafe<true>({ enum: [true], description: 'No mock is pending and no request went unmatched.' }),
    ),
    waitMs: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: MAX_WAIT_MS,
        description: 'Waits until the lower bound is met. With only an upper bound, it watches for the whole time.',
      }),
    ),
  },
  {
    description: 'One of: a selector with its bounds, `inOrder`, or `done`.',
    example: { route: 'POST /users', count: 1 },
    ...keyPolicy({
      closed: true,
      mistakes: {
        ...mistakes,
        times: 'did you mean "count"?',
        min: 'did you mean "atLeast"?',
        max: 'did you mean "atMost"?',
        timeoutMs: 'did you mean "waitMs"?',
      },
    }),
  },
);

export type SelectorDefinition = Static<typeof SelectorDefinition>;
export type Verification = Static<typeof Verification>;
