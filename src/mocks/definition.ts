import { type Static, Type } from '@sinclair/typebox';
import { keyPolicy, oneOfValues } from '../lib/schema/types.ts';
import { ResponseDefinition } from '../responses/definition.ts';
import { WebhookDefinition } from '../responses/webhook.ts';
import { RuleReference } from '../rules/rule-type.ts';

const Name = (description: string) => Type.String({ minLength: 1, description });

const Scenario = Type.Object(
  {
    name: Name('Mocks that name one scenario share its state.'),
    state: Type.Optional(Name('The mock only matches in this state. Every scenario begins in "start".')),
    next: Type.Optional(Name('The state after the mock has answered.')),
  },
  keyPolicy({
    mistakes: {
      requiredState: 'did you mean "state"?',
      from: 'did you mean "state"?',
      newState: 'did you mean "next"?',
      nextState: 'did you mean "next"?',
      to: 'did you mean "next"?',
    },
  }),
);

export const inRoute = 'it belongs in "route", as in "GET /users/:id"';
const inMatchRule = 'did you mean "matchRule"?';
const inResponse = (key: string): string => `did you mean "${key}", inside "response"?`;

export const MockDefinition = Type.Object(
  {
    route: Type.Optional(
      Name(
        'Short for a method, which is optional, and a pathPattern: "POST /users/:id". It may be a whole URL, or have a query.',
      ),
    ),
    matchRule: Type.Optional(RuleReference),
    requires: Type.Optional(RuleReference),
    origin: Type.Optional(Name('The mock only matches requests addressed to this host, or to this server itself.')),
    response: Type.Optional(ResponseDefinition),
    responses: Type.Optional(Type.Array(ResponseDefinition, { minItems: 1, description: 'Use this or `response`.' })),
    order: Type.Optional(
      oneOfValues(['sequence', 'cycle', 'random'], {
        description: 'How `responses` are chosen. In a sequence, the default, the last one repeats.',
      }),
    ),
    priority: Type.Optional(Type.Integer({ description: 'The higher priority wins. The default is 0.' })),
    times: Type.Optional(Type.Integer({ minimum: 1, description: 'It stops matching after this many calls.' })),
    ttlMs: Type.Optional(Type.Integer({ minimum: 1, description: 'It stops matching this long after registration.' })),
    optional: Type.Optional(Type.Boolean({ description: 'The mock is never pending, even if it is not called.' })),
    scenario: Type.Optional(Scenario),
    webhooks: Type.Optional(Type.Array(WebhookDefinition, { maxItems: 20 })),
    description: Type.Optional(Type.String()),
  },
  {
    description:
      'A mock needs `response` or `responses`, and at least one of `route`, `matchRule` and `origin`. All that it has must hold.',
    example: { route: 'GET /users/:id', response: { statusCode: 200, content: 'Ada' } },
    ...keyPolicy({
      anyCase: ['matchRule', 'response'],
      nullable: ['responses', 'order', 'requires', 'origin', 'webhooks'],
      mistakes: {
        method: inRoute,
        path: inRoute,
        url: inRoute,
        request: inMatchRule,
        match: inMatchRule,
        rule: inMatchRule,
        rules: inMatchRule,
        query: 'put it in "route", as in "/find?q=hat", or match it with a queryEquals rule in "matchRule"',
        status: inResponse('statusCode'),
        statusCode: inResponse('statusCode'),
        headers: inResponse('headers'),
        body: inResponse('content'),
        content: inResponse('content'),
        delayMs: inResponse('delayMs'),
        fault: inResponse('fault'),
        template: inResponse('template'),
        json: inResponse('json'),
        ttl: 'did you mean "ttlMs"?',
        once: 'did you mean "times"?',
        forward: inResponse('forward'),
        host: 'did you mean "origin"?',
      },
    }),
  },
);

export type MockDefinition = Static<typeof MockDefinition>;
