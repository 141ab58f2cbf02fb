import { type Static, type TObject, type TSchema, Type } from '@sinclair/typebox';
import type { FastifyReply } from 'fastify';
import type { Document } from '../../lib/json/document.ts';
import { MAX_NAME_LENGTH } from '../../mocks/names.ts';
import type { Channel } from '../../state/channel.ts';
import type { AdminService } from '../admin/admin-service.ts';
import type { ServerContext } from '../context.ts';

export interface RouteInput<Params, Query, Body> {
  params: Params;
  query: Query;
  body: Body;
  /** The body with its source text, so that an error can name a line. */
  document: Document | undefined;
  /** The channel on whose port the call came. */
  channel: Channel;
  /** The admin service for that channel, and for the scope that the call names. */
  admin: AdminService;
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
  /** The route's name in OpenAPI. A route without one is not listed there. */
  operationId?: string;
  summary: string;
  params?: Params;
  query?: Query;
  body?: Body;
  /** The handler checks the body against its schema itself, as part of compiling it. */
  checksOwnBody?: boolean;
  /** The body of a 200 response. A route without one answers 204. */
  result?: TSchema;
  /** The media type of that body, if it is not JSON. */
  resultType?: string;
  /** The body of a 409 that is an answer rather than a refusal. */
  failure?: TSchema;
  /** The route does not use Redis, so it never answers 503. */
  isLocal?: boolean;
  /** The route needs no token. */
  isPublic?: boolean;
  handle(call: RouteInput<Static<Params>, Static<Query>, Static<Body>>): unknown;
}

export function route<Params extends TObject, Query extends TObject, Body extends TSchema>(
  definition: Route<Params, Query, Body>,
): Route {
  return definition as unknown as Route;
}

/** The name of a mock or a scenario in a URL. */
export const NameInUrl = Type.String({ minLength: 1, maxLength: MAX_NAME_LENGTH });
