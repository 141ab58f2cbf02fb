import type { IncomingMessage, ServerResponse } from 'node:http';
import type { TSchema } from '@sinclair/typebox';
import Fastify, {
  type FastifyReply,
  type FastifyRequest,
  type FastifySchemaCompiler,
  type RouteOptions,
} from 'fastify';
import type { Logger } from 'pino';
import { stringifyJson } from '../../json/value.ts';
import type { Channel } from '../../mocks/channel.ts';
import { MAX_MOCKS, TooManyMocks } from '../../mocks/store.ts';
import { BodyTooLarge } from '../../request/decompress.ts';
import { check } from '../../schema/check.ts';
import { Invalid } from '../../schema/invalid.ts';
import { bodyTooLarge, Problem, sendProblem } from '../http/problem.ts';
import { MAX_HEAD_BYTES } from '../http/request-line.ts';
import { rateLimited } from '../log.ts';
import { DOCS_ROUTES } from './docs-routes.ts';
import { guardHost, guardOrigin, guardToken } from './guards.ts';
import { checkParameters, closed, NO_QUERY, readDocument } from './input.ts';
import { notFoundHandler } from './not-found.ts';
import type { Route, Site } from './route.ts';
import { API_ROUTES } from './routes.ts';
import { sendWarnings } from './warnings.ts';

const ROUTES = [...API_ROUTES, ...DOCS_ROUTES];

/** What is known of a call before Fastify sees it. */
interface Arrival {
  channel: Channel;
  contentType: string;
}

const ARRIVAL = Symbol('arrival');
type Arrived = IncomingMessage & { [ARRIVAL]?: Arrival };
const arrivalOf = ({ raw }: FastifyRequest): Arrival => (raw as Arrived)[ARRIVAL] as Arrival;

export type ControlPlane = (request: IncomingMessage, response: ServerResponse, channel: Channel) => void;

/** One Fastify instance serves every channel. It listens on no port: the channels' listeners hand it their calls. */
export async function createControlPlane(site: Site, log: Logger): Promise<ControlPlane> {
  const fail = (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    const problem = problemOf(error, site);
    if (problem.status === 500) log.error({ err: error }, 'a control call failed');
    sendProblem(request.raw, reply.hijack().raw, problem);
  };

  const defaultRoute = notFoundHandler(ROUTES, site, rateLimited(log));
  const app = Fastify({
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: MAX_HEAD_BYTES, defaultRoute },
    frameworkErrors: fail,
    schemaController: {
      compilersFactory: { buildValidator: () => validatorFor as never, buildSerializer: () => () => stringifyJson },
    },
  });
  // Bodies are read in a hook, after the guards, and by our own rules.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  app.setReplySerializer(stringifyJson).setErrorHandler(fail);
  for (const route of ROUTES) app.route(optionsOf(route, site));
  await app.ready();

  return (request: Arrived, response, channel) => {
    request[ARRIVAL] = { channel, contentType: request.headers['content-type'] ?? '' };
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

function optionsOf(route: Route, site: Site): RouteOptions {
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
      guardHost(request.raw, site);
      guardOrigin(request.raw, reply.raw, site);
      if (!route.isPublic) guardToken(request.raw, reply.raw, site);
      const warn = (message: string): void => sendWarnings(reply, [message]);
      if (body) request.body = await readDocument(request.raw, reply.raw, arrivalOf(request).contentType, warn);
    },
    async handler(request, reply) {
      const { channel } = arrivalOf(request);
      const input = request as unknown as { params: object; query: object; body: unknown };
      const answer = await route.handle({
        params: { ...input.params },
        query: { ...input.query },
        body: input.body,
        channel,
        scope: channel.scope,
        site,
        reply,
        warn: (warnings) => sendWarnings(reply, warnings),
      });
      return result ? reply.send(answer) : reply.code(204).send();
    },
  };
}

function problemOf(error: unknown, { config }: Site): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof Invalid) return new Problem(400, error.message, error.flaws);
  if (error instanceof BodyTooLarge) return bodyTooLarge(config.maxBody);
  if (error instanceof TooManyMocks) {
    return new Problem(409, `A channel holds ${MAX_MOCKS} mocks at most. Delete some, or POST /api/reset.`);
  }
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  return new Problem(statusCode, statusCode < 500 ? message : `Mockport itself failed: ${message}`);
}
