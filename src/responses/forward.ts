import { type Static, Type } from '@sinclair/typebox';
import { keyPolicy, oneOfTypes } from '../lib/schema/types.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { type HttpUrl, parseHttpUrl } from '../request/address.ts';
import { type HeaderLine, isHopByHop } from '../request/header-lines.ts';
import { encodeUrl } from '../request/path.ts';
import { type Dynamic, evaluate, isStatic, mapDynamic, ResponseError } from './context.ts';
import { compileHeaderLines, renderHeaderLines } from './header-templates.ts';
import { HeadersDefinition } from './headers.ts';
import type { ResponseFields } from './mock-response.ts';
import { type AllowList, compileOutboundUrl } from './outbound-url.ts';
import type { Rendering } from './template/rendering.ts';
import type { TextCompiler } from './template/texts.ts';

const DEFAULT_REDIRECTS = 10;
const DEFAULT_BACKOFF_MS = 100;

const count = { minimum: 0, maximum: 20 };

const RetryPolicy = Type.Object({
  count: Type.Integer(count),
  backoffMs: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: 60_000,
      description: 'The first pause, which then doubles. The default is 100.',
    }),
  ),
  anyMethod: Type.Optional(Type.Boolean({ description: 'Also retry methods that are not idempotent, such as POST.' })),
});

const Options = Type.Object({
  url: Type.Optional(Type.String({ description: 'By default, the host that the request was addressed to.' })),
  stripPrefix: Type.Optional(
    Type.String({ description: "Whole segments to take off the start of the request's path." }),
  ),
  headers: Type.Optional(HeadersDefinition),
  removeHeaders: Type.Optional(Type.Array(Type.String())),
  timeoutMs: Type.Optional(
    Type.Integer({ minimum: 1, maximum: 86_400_000, description: 'The limit per try. The default is 30,000.' }),
  ),
  retries: Type.Optional(
    oneOfTypes<number | Static<typeof RetryPolicy>>(['integer', 'object'], {
      ...count,
      properties: RetryPolicy.properties,
      required: RetryPolicy.required,
      description: 'How many more tries an idempotent request gets after a failure.',
      ...keyPolicy({ closed: true, nullable: ['backoffMs', 'anyMethod'] }),
    }),
  ),
  followRedirects: Type.Optional(
    oneOfTypes<boolean | number>(['boolean', 'integer'], { ...count, description: 'The limit. `true` means 10.' }),
  ),
  insecure: Type.Optional(Type.Boolean({ description: 'Accept any certificate from the upstream.' })),
});

type Options = Static<typeof Options>;

export const ForwardDefinition = oneOfTypes<string | boolean | Options>(['string', 'boolean', 'object'], {
  properties: Options.properties,
  description: "Answer with what a real host answers: its base URL, `true` for the request's own host, or options.",
  ...keyPolicy({
    nullable: Object.keys(Options.properties),
    mistakes: { timeout: 'did you mean "timeoutMs"?', target: 'did you mean "url"?', baseUrl: 'did you mean "url"?' },
  }),
});

/** Where and how a request is forwarded. */
export interface ForwardPlan {
  /** The base URL, or `undefined` to use the host that the request was addressed to. */
  base: HttpUrl | undefined;
  /** The prefix is empty, or has a leading slash and no trailing one. */
  stripPrefix: string;
  headers: readonly HeaderLine[];
  /** The lower-case names of the headers to remove, including those that `headers` replaces. */
  removedHeaders: ReadonlySet<string>;
  timeoutMs: number | undefined;
  retries: Required<Static<typeof RetryPolicy>>;
  redirects: number;
  insecure: boolean;
}

/** What a mock changes in the upstream's response. */
export interface ResponseOverrides extends Omit<ResponseFields, 'statusCode' | 'body'> {
  statusCode?: number | undefined;
}

/** The result of a mock whose response must be fetched from an upstream. */
export class Forward {
  readonly plan: ForwardPlan;
  readonly overrides: ResponseOverrides;

  constructor(plan: ForwardPlan, overrides: ResponseOverrides = { headers: [] }) {
    this.plan = plan;
    this.overrides = overrides;
  }
}

/** Throws `ValidationError` for a header about the connection or the framing, which the server must set itself. */
export function assertSendable(name: string, pointer: string): void {
  if (isHopByHop(name) || /^(?:expect|content-length)$/i.test(name)) {
    throw ValidationError.at(pointer, `the header ${name} cannot be set on a request; remove it`);
  }
}

function parseRendered(url: string, pointer: string): HttpUrl {
  try {
    return parseHttpUrl(url);
  } catch (error) {
    throw new ResponseError(`${pointer} gives no URL that can be called: ${(error as Error).message}`);
  }
}

/** The plan is static unless its URL or one of its headers is a template. Throws `ValidationError`. */
export function compileForward(
  definition: string | true | Options,
  pointer: string,
  texts: TextCompiler,
  allowList: AllowList,
): Dynamic<ForwardPlan, Rendering> {
  const isShort = typeof definition !== 'object';
  const options: Options = isShort ? { ...(definition !== true && { url: definition }) } : definition;
  const { url, stripPrefix = '', removeHeaders = [], timeoutMs, retries = 0, followRedirects = 0 } = options;
  const headers = compileHeaderLines(options.headers, `${pointer}/headers`, texts);
  for (const [name] of headers) assertSendable(name, `${pointer}/headers`);
  const removed = [...removeHeaders, ...headers.map(([name]) => name)];
  const urlPointer = isShort ? pointer : `${pointer}/url`;
  const base =
    url === undefined
      ? undefined
      : mapDynamic(compileOutboundUrl(url, urlPointer, texts, allowList), (text: string) =>
          parseRendered(text, urlPointer),
        );
  const fixed = {
    stripPrefix: encodeUrl(stripPrefix).replace(/^\/?/, '/').replace(/\/+$/, ''),
    removedHeaders: new Set(removed.map((name) => name.toLowerCase())),
    timeoutMs,
    retries: {
      backoffMs: DEFAULT_BACKOFF_MS,
      anyMethod: false,
      ...(typeof retries === 'number' ? { count: retries } : retries),
    },
    redirects: followRedirects === true ? DEFAULT_REDIRECTS : Number(followRedirects),
    insecure: options.insecure ?? false,
  };
  if (isStatic(base) && headers.every((line): line is HeaderLine => isStatic(line[1])))
    return { ...fixed, base, headers };
  return (rendering) => ({ ...fixed, base: evaluate(base, rendering), headers: renderHeaderLines(headers, rendering) });
}
