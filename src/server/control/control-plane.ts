import type { IncomingMessage, ServerResponse } from 'node:http';
import type { TSchema } from '@sinclair/typebox';
import Fastify, {
  type FastifyReply,
  type FastifyRequest,
  type FastifySchemaCompiler,
  type RouteOptions,
} from 'fastify';
import type { Logger } from 'pino';
import type { Document } from '../../lib/json/document.ts';
import { stringifyJson } from '../../lib/json/value.ts';
import { lazy } from '../../lib/lazy.ts';
import { check } from '../../lib/schema/check.ts';
import type { Channel } from '../../state/channel.ts';
import { AdminService } from '../admin/admin-service.ts';
import type { ServerContext } from '../context.ts';
import { sendProblem } from '../http/problem.ts';
import { MAX_HEAD_BYTES } from '../http/request-line.ts';
import { scopeNameOf } from '../http/scope-name.ts';
import { problemOf } from '../problems.ts';
import { ROUTES } from './all-routes.ts';
import { guardHost, guardOrigin, guardToken, guardVia } from './guards.ts';
import { checkParameters, closed, NO_QUERY, readDocument } from './input.ts';
import { handleNotFound } from './not-found.ts';
import type { Route } from './route.ts';
import { sendWarnings } from './warnings.ts';

/** What the listener knows about a control call before Fastify sees it. `document` is added once the body is read. */
interface CallContext {
  server: ServerContext;
  log: Logger;
  channel: Channel;
  scopePrefix: string;
  contentType: string;
  document?: Document;
}

const CALL_CONTEXT = Symbol('call context');
type ControlRequest = IncomingMessage & { [CALL_CONTEXT]?: CallContext };
const contextOf = ({ raw }: FastifyRequest): CallContext => (raw as ControlRequest)[CALL_CONTEXT] as CallContext;

export type ControlPlane = (
  request: IncomingMessage,
  response: ServerResponse,
  channel: Channel,
  scopePrefix: string,
) => void;

/** One Fastify instance serves every server in the process, since its routes take milliseconds to set up. */
const sharedApp = lazy(async () => {
  const fail = (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    const { server, log } = contextOf(request);
    sendProblem(reply.hijack().raw, problemOf(error, server.config.maxBody, log));
  };
  const defaultRoute = (request: ControlRequest, response: ServerResponse): void =>
    handleNotFound(request, response, (request[CALL_CONTEXT] as CallContext).server);
  const app = Fastify({
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: MAX_HEAD_BYTES, defaultRoute },
    frameworkErrors: fail,
    schemaController: {
      compilersFactory: { buildValidator: () => validatorFor as never, buildSerializer: () => () => stringifyJson },
    },
  });
  // Fastify parses no bodies. `readDocument` does that in a hook, after the guards have passed.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  app.setReplySerializer(stringifyJson).setErrorHandler(fail);
  for (const route of ROUTES) app.route(optionsOf(route));
  await app.ready();
  return { routing: app.routing };
});

/** The control plane listens on no port: the channels' listeners hand it their calls. */
export async function createControlPlane(server: ServerContext, log: Logger): Promise<ControlPlane> {
  const app = await sharedApp();
  return (request: ControlRequest, response, channel, scopePrefix) => {
    request.url = request.url?.slice(scopePrefix.length);
    request[CALL_CONTEXT] = {
      server,
      log,
      channel,
      scopePrefix,
      contentType: request.headers['content-type'] ?? '',
    };
    // Fastify would refuse a Content-Type that is malformed.
    delete request.headers['content-type'];
    app.routing(request, response);
  };
}

const validatorFor: FastifySchemaCompiler<TSchema> = ({ schema, httpPart }) => {
  const strict = closed(schema);
  return (input) => {
    try {
      return { value: httpPart === 'body' ? check(strict, input, '', []) : checkParameters(strict, input) };
    } catch (error) {
      return { error: error as Error };
    }
  };
};

function optionsOf(route: Route): RouteOptions {
  const { method, url, params, query = NO_QUERY, body, result } = route;
  return {
    method,
    url,
    schema: {
      ...(params && { params }),
      // Probes and browsers add parameters of their own.
      ...(route.operationId && !route.isPublic && { querystring: query }),
      ...(body && !route.checksOwnBody && { body }),
    },
    async preValidation(request, reply) {
      const context = contextOf(request);
      const { server } = context;
      guardVia(request.raw, server);
      guardHost(request.raw, server);
      guardOrigin(request.raw, reply.raw, server);
      if (!route.isPublic) guardToken(request.raw, reply.raw, server);
      const warn = (message: string): void => sendWarnings(reply, [message]);
      if (!body) return;
      context.document = await readDocument(request.raw, reply.raw, context.contentType, warn);
      request.body = context.document.value;
    },
    async handler(request, reply) {
      const output = await call(route, request, reply);
      if (reply.sent) return reply;
      return result ? reply.send(output) : reply.code(204).send();
    },
  };
}

function call(route: Route, request: FastifyRequest, reply: FastifyReply): unknown {
  const { server, channel, scopePrefix, document } = contextOf(request);
  const input = request as unknown as { params: object; query: object; body: unknown };
  return route.handle({
    params: { ...input.params },
    query: { ...input.query },
    body: input.body,
    document,
    channel,
    admin: new AdminService(server, channel, scopeNameOf(request.raw, scopePrefix)),
    server,
    reply,
    warn: (warnings) => sendWarnings(reply, warnings),
  });
}
