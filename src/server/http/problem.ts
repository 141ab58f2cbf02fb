import { type ServerResponse, STATUS_CODES } from 'node:http';
import { clearTimeout, setTimeout } from 'node:timers';
import { Type } from '@sinclair/typebox';
import type { ValidationIssue } from '../../lib/schema/validation-error.ts';
import { writeHead } from '../../responses/delivery/head.ts';
import { sendAtOnce } from '../../responses/delivery/send.ts';
import type { ResponseWriter } from '../../responses/delivery/writer.ts';
import { type Bytes, bufferOf, bytesOf, MockResponse } from '../../responses/mock-response.ts';
import { Http1Request, Http1Writer } from './http1.ts';
import type { IncomingRequest } from './incoming.ts';

export const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';

/** How long a client may go on sending a request that has been refused. */
export const LINGER_MS = 5000;

export const ProblemDocument = Type.Object(
  {
    title: Type.String(),
    status: Type.Integer(),
    detail: Type.String(),
    errors: Type.Array(
      Type.Object({ pointer: Type.String({ description: 'A JSON pointer into the input.' }), message: Type.String() }),
    ),
  },
  { description: 'A refusal (RFC 9457). Nothing has changed.' },
);

/** An error that is sent as an RFC 9457 problem document. Its detail names the cause and the cure. */
export class Problem extends Error {
  readonly status: number;
  readonly errors: ValidationIssue[];
  /** Further members of the document. */
  readonly extensions: object | undefined;

  constructor(status: number, detail: string, errors: ValidationIssue[] = [], extensions?: object) {
    super(detail);
    this.status = status;
    this.errors = errors;
    this.extensions = extensions;
  }

  get document(): string {
    const { status, message, errors, extensions } = this;
    return `${JSON.stringify({ title: STATUS_CODES[status], status, detail: message, errors, ...extensions })}\n`;
  }

  toResponse(): MockResponse {
    return new MockResponse({
      statusCode: this.status,
      headers: [['Content-Type', PROBLEM_TYPE]],
      body: bytesOf(this.document),
    });
  }
}

/** Sends a response from `Problem.toResponse`, also to a client that has not finished its request. */
export function sendRefusal(request: IncomingRequest, writer: ResponseWriter, response: MockResponse): void {
  if (!request.isSending) {
    sendAtOnce(response, writer);
    return;
  }
  // Closing on a client that is still sending resets the connection, and the client would never read this response.
  writeHead(response, writer);
  writer.write(bufferOf(response.body as Bytes), () => {});
  const { body } = request;
  const timer = setTimeout(() => body.destroy(), LINGER_MS);
  body.once('close', () => clearTimeout(timer));
  body.once('end', () => writer.end()).resume();
}

/** Sends a problem on Node's own response object, as the control API has it. */
export function sendProblem(response: ServerResponse, problem: Problem): void {
  if (response.headersSent) response.destroy();
  else sendRefusal(new Http1Request(response), new Http1Writer(response), problem.toResponse());
}
