import { type Static, Type } from '@sinclair/typebox';
import { anyJson, keyPolicy, oneOfTypes, oneOfValues } from '../lib/schema/types.ts';
import { DeferredDefinition } from './deferred.ts';
import { DelayDefinition } from './delay.ts';
import { ForwardDefinition } from './forward.ts';
import { HeadersDefinition } from './headers.ts';
import { CompressDefinition } from './negotiation/compile.ts';
import { UpstreamDefinition } from './upstream/replay.ts';
import { WireMockOptions } from './wiremock-options.ts';

const text = (description: string) => Type.Optional(Type.String({ description }));
const suggest = (key: string, ...mistakes: string[]): Record<string, string> =>
  Object.fromEntries(mistakes.map((mistake) => [mistake, `did you mean "${key}"?`]));
const forDelay = suggest('delayMs', 'delay', 'latency', 'fixedDelayMilliseconds');

export const ChunkDefinition = Type.Object(
  { content: text('Sent as UTF-8.'), base64: text('Any bytes.'), delayMs: Type.Optional(DelayDefinition) },
  keyPolicy({
    nullable: ['content', 'base64', 'delayMs'],
    mistakes: { ...suggest('content', 'body', 'text', 'data', 'json'), ...forDelay },
  }),
);

export const EventDefinition = Type.Object(
  {
    event: text("The event's type."),
    id: Type.Optional(oneOfTypes<string | number>(['string', 'number'])),
    data: Type.Optional(anyJson('Text, of any number of lines. Any other value stands for its JSON.')),
    retry: Type.Optional(Type.Integer({ minimum: 0, description: 'How many ms a client waits to reconnect.' })),
    delayMs: Type.Optional(DelayDefinition),
  },
  keyPolicy({
    nullable: ['event', 'id', 'data', 'retry', 'delayMs'],
    mistakes: { ...suggest('data', 'content', 'body', 'json'), ...suggest('event', 'type', 'name'), ...forDelay },
  }),
);

export const Fault = oneOfValues(['reset', 'close', 'hang', 'truncate', 'garbage'], {
  description: 'Breaks the connection instead of answering properly.',
});

const OPTIONS = {
  statusMessage: text('The text after the status code.'),
  statusTemplate: text('A template that gives the status, in place of `statusCode`.'),
  base64: text('The body, as any bytes.'),
  file: text('The body, read from this path under `--files`.'),
  chunks: Type.Optional(Type.Array(ChunkDefinition, { description: 'The body, each part flushed by itself.' })),
  events: Type.Optional(Type.Array(EventDefinition, { description: 'The body, as server-sent events.' })),
  trailers: Type.Optional({ ...HeadersDefinition, description: 'Written as `headers` are, and sent after the body.' }),
  conditional: Type.Optional(
    Type.Boolean({
      description: 'Adds an ETag, and answers conditional and range requests with 304, 412, 206 or 416.',
    }),
  ),
  compress: Type.Optional(CompressDefinition),
  forward: Type.Optional(ForwardDefinition),
  deferred: Type.Optional(DeferredDefinition),
  upstream: Type.Optional(UpstreamDefinition),
  delayMs: Type.Optional(DelayDefinition),
  bytesPerSecond: Type.Optional(Type.Number({ minimum: 1, description: 'Throttles the body.' })),
  fault: Type.Optional(Fault),
  template: Type.Optional(
    Type.Boolean({
      description: "Renders the body, the header and trailer values, and a forward's URL and headers, with Handlebars.",
    }),
  ),
  wiremock: Type.Optional(WireMockOptions),
  weight: Type.Optional(Type.Number({ minimum: 0, description: 'For the order "random". The default is 1.' })),
};

const besideResponse = 'it belongs beside "response", not in it';

export const ResponseDefinition = Type.Object(
  {
    statusCode: Type.Optional(Type.Integer({ minimum: 200, maximum: 999, description: 'The default is 200.' })),
    headers: Type.Optional(HeadersDefinition),
    content: Type.Optional(oneOfTypes<string | null>(['string', 'null'], { description: 'The body, sent as UTF-8.' })),
    json: Type.Optional(anyJson('The body, as JSON with every digit as written.')),
    ...OPTIONS,
  },
  keyPolicy({
    anyCase: ['statusCode', 'headers', 'content'],
    nullable: Object.keys(OPTIONS),
    mistakes: {
      ...suggest('statusCode', 'status', 'code'),
      ...suggest('content', 'body', 'text', 'data'),
      ...suggest('json', 'jsonBody'),
      ...suggest('base64', 'base64Body', 'bodyBase64'),
      ...suggest('file', 'bodyFileName'),
      ...forDelay,
      contentType: 'set Content-Type in "headers"',
      times: besideResponse,
      priority: besideResponse,
      ttlMs: besideResponse,
      scenario: besideResponse,
      webhooks: besideResponse,
      ...suggest('forward', 'proxy', 'proxyBaseUrl', 'forwardTo'),
    },
  }),
);

export type ChunkDefinition = Static<typeof ChunkDefinition>;
export type EventDefinition = Static<typeof EventDefinition>;
export type Fault = Static<typeof Fault>;
export type ResponseDefinition = Static<typeof ResponseDefinition>;
