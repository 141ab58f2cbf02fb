import { type Static, Type } from '@sinclair/typebox';
import { anyJson, keyPolicy, mapOf } from '../lib/schema/types.ts';
import { MAX_DELAY_MS } from './delay.ts';

export const MAX_CHUNKS = 10_000;

const text = (description: string) => Type.Optional(Type.String({ description }));

const TEMPLATE_FIELDS = {
  parameters: Type.Optional(anyJson('What templates see as `parameters`.')),
  urlPathTemplate: text('Names the variables of `request.path`.'),
};

export const WireMockTemplateOptions = Type.Object(TEMPLATE_FIELDS, {
  description: "With this, templates are written as WireMock's are. Imported stubs use it.",
  ...keyPolicy({ closed: true }),
});

export const WireMockOptions = Type.Object(
  {
    ...TEMPLATE_FIELDS,
    bodyFileName: text('The body: a file in `folder` or `files`, which is looked for at each request.'),
    folder: text('A path under `--files`.'),
    files: Type.Optional(mapOf(Type.String(), { description: 'Base64 by name, in place of `folder`.' })),
    chunkedDribbleDelay: Type.Optional(
      Type.Object({
        numberOfChunks: Type.Integer({ minimum: 1, maximum: MAX_CHUNKS }),
        totalDuration: Type.Integer({ minimum: 0, maximum: MAX_DELAY_MS }),
      }),
    ),
  },
  { description: WireMockTemplateOptions.description ?? '', ...keyPolicy({ closed: true }) },
);

export type WireMockOptions = Static<typeof WireMockOptions>;
export type Dribble = NonNullable<WireMockOptions['chunkedDribbleDelay']>;
