import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import { clearTimeout, setTimeout } from 'node:timers';
import { Type } from '@sinclair/typebox';
import type { ValidationIssue } from '../../lib/schema/validation-error.ts';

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

/** A refusal, with a detail that names the cause and the cure. */
export class Problem extends Error {
  readonly status: number;
  readonly errors: ValidationIssue[];

  constructor(status: number, detail: string, errors: ValidationIssue[] = []) {
    super(detail);
    this.status = status;
    this.errors = errors;
  }

  get document(): string {
    const { status, message, errors } = this;
    return `${JSON.stringify({ title: STATUS_CODES[status], status, detail: message, errors })}\n`;
  }
}

export function sendProblem(request: IncomingMessage, response: ServerResponse, problem: Problem): void {
  if (response.headersSent) {
    response.destroy();
    return;
  }
  const { document } = problem;
  response.writeHead(problem.status, { 'Content-Type': PROBLEM_TYPE, 'Content-Length': Buffer.byteLength(document) });
  if (request.complete || request.destroyed || (request.httpVersionMajor === 2 && request.headers.expect)) {
    response.end(document);
    return;
  }
  // Closing on a client that is still sending resets the connection, and the client would never read this answer.
  response.write(document);
  const timer = setTimeout(() => request.socket.destroy(), LINGER_MS);
  response.once('close', () => clearTimeout(timer));
  request.once('end', () => response.end()).resume();
}
