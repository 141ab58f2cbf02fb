import { Type } from '@sinclair/typebox';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { fromWire } from '../lib/text/charset.ts';
import { quote } from '../lib/text/quote.ts';
import type { MockRequest } from '../request/request.ts';
import { COST } from './condition.ts';
import { DISTANCE, offBy } from './distance.ts';
import { defineRule } from './rule-type.ts';
import { Text } from './subject/equals.ts';

/** Returns each set of Basic credentials as `username:password`. Clients encode them as UTF-8 or as Latin-1. */
function credentialsOf(request: MockRequest): string[] {
  return request.header('authorization').flatMap((header) => {
    const encoded = /^basic +([a-z\d+/]+={0,2})$/i.exec(header)?.[1];
    return encoded === undefined ? [] : [fromWire(Buffer.from(encoded, 'base64').toString('latin1'))];
  });
}

const DIMENSION = { id: 'basic auth', read: credentialsOf };

const basicAuth = defineRule(
  'basicAuth',
  'The Authorization header holds these Basic credentials.',
  { username: Type.String(), password: Text },
  (rule, context) => {
    const { username } = rule;
    if (username.includes(':'))
      throw ValidationError.at(context.at('username'), 'cannot hold a colon in Basic credentials');
    const value = `${username}:${rule.password}`;
    return {
      rule,
      cost: COST.head,
      keys: [{ dimension: DIMENSION, value }],
      keysSuffice: true,
      test: (request) => credentialsOf(request).includes(value),
      // Explanations end up in logs, so they show no password.
      explain(request) {
        const user = credentialsOf(request)[0]?.split(':')[0];
        const expected = `the user ${quote(username)} with the mock's password`;
        if (user === undefined)
          return [{ rule: rule.type, expected, got: 'no Basic credentials', distance: DISTANCE.outright }];
        const got = user === username ? 'that user with another password' : `the user ${quote(user)}`;
        return [{ rule: rule.type, expected, got, distance: offBy(user === username ? 0 : 1) }];
      },
    };
  },
);

export const AUTH_RULES = [basicAuth];
