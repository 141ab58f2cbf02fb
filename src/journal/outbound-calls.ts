import { type Static, Type } from '@sinclair/typebox';

// What a journal entry shows of the forward and the webhooks that its request caused. These objects are filled in as
// the calls proceed. They are stored in Redis as JSON, so their members cannot be renamed.

const result = {
  statusCode: Type.Optional(Type.Integer({ description: 'What the host answered.' })),
  error: Type.Optional(Type.String({ description: 'Why there was no answer, or no whole one.' })),
};

export const ForwardOutcome = Type.Object({
  url: Type.String({ description: 'The last one that was asked.' }),
  attempts: Type.Integer({ description: 'Retries and redirects count.' }),
  ...result,
  recordedAs: Type.Optional(Type.String({ description: 'The id of the mock that it became.' })),
  notRecorded: Type.Optional(Type.String({ description: 'Why it did not become one, in the mode `record`.' })),
  redacted: Type.Optional(
    Type.Array(Type.String(), { description: 'The places where the recording lacks a value, for being a credential.' }),
  ),
  warnings: Type.Optional(Type.Array(Type.String(), { description: 'How a replay of it may mislead.' })),
});

export const WebhookOutcome = Type.Object({
  method: Type.String(),
  url: Type.String(),
  pending: Type.Optional(Type.Boolean({ description: 'It waits for its turn, or for its answer.' })),
  ...result,
});

export type ForwardOutcome = Static<typeof ForwardOutcome>;
export type WebhookOutcome = Static<typeof WebhookOutcome>;

export interface OutboundCalls {
  forwarded?: ForwardOutcome;
  webhooks?: WebhookOutcome[];
}
