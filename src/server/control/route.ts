import { type Static, type TObject, type TSchema, Type } from '@sinclair/typebox';
import type { FastifyReply } from 'fastify';
import type { Document } from '../../lib/json/document.ts';
import { MAX_NAME_LENGTH } from '../../mocks/names.ts';
import type { Outbound } from '../../outbound/outbound.ts';
import type { Channel } from '../../state/channel.ts';
import type { Scope } from '../../state/scope.ts';
import type { Freshness, State } from '../../state/state.ts';
import type { Config } from '../config/flags.ts';
import type { Authority } from '../tls/authority.ts';

export const ChannelAddress = Type.Object({
  name: Type.String(),
  port: Type.Integer(),
  url: Type.String(),
  directPort: Type.Optional(Type.Integer()),
  directUrl: Type.Optional(Type.String()),
  tlsPort: Type.Optional(Type.Integer()),
  tlsUrl: Type.Optional(Type.String()),
});
export type ChannelAddress = Static<typeof ChannelAddress>;

/** The server as a whole. */
export interface ServerContext {
  config: Config;
  channels: ChannelAddress[];
  isOnLoopback: boolean;
  outbound: Outbound;
  authority: Authority;
}

export interface RouteInput<Params, Query, Body> {
  params: Params;
  query: Query;
  body: Body;
  /** The body as it was written. */
  document: Document | undefined;
  /** The channel on whose port the call came. */
  channel: Channel;
  scopeName: string | null;
  scope: Scope;
  state: State;
  server: ServerContext;
  reply: FastifyReply;
  /** Adds `Mockport-Warning` headers. */
  warn(warnings: string[]): void;
}

/** A control route. Its schemas both validate the input and describe it in OpenAPI. */
export interface Route<
  Params extends TObject = TObject,
  Query extends TObject = TObject,
  Body extends TSchema = TSchema,
> {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  /** Its name in OpenAPI. Without one it is left out. */
  operationId?: string;
  summary: string;
  params?: Params;
  query?: Query;
  body?: Body;
  /** The handler checks the body against its schema itself, as part of compiling it. */
  checksOwnBody?: boolean;
  /** The body of a 200. Without it the answer is 204. */
  result?: TSchema;
  /** The media type of that body, if it is not JSON. */
  resultType?: string;
  /** The body of a 409 that is an answer rather than a refusal. */
  failure?: TSchema;
  /** It does not make the scope that a call names, and gets the channel's own instead. */
  isChannelWide?: boolean;
  /** What must be current for it. By default that is `use` or, if it is channel-wide, nothing. */
  needs?: Freshness;
  /** It is answered without Redis, and so never with 503. */
  isLocal?: boolean;
  /** It needs no token. */
  isPublic?: boolean;
  /** Loads what the handler needs, before the call changes anything. */
  prepare?(): Promise<void>;
  /** It refuses its input by throwing, rather than through a promise, so that a new scope can be taken back. */
  handle(call: RouteInput<Static<Params>, Static<Query>, Static<Body>>): unknown;
}

export function route<Params extends TObject, Query extends TObject, Body extends TSchema>(
  definition: Route<Params, Query, Body>,
): Route {
  return definition as unknown as Route;
}

/** The name of a mock or a scenario in a URL. */
export const NameInUrl = Type.String({ minLength: 1, maxLength: MAX_NAME_LENGTH });
