import type { ServerResponse } from 'node:http';
import { clearInterval, setInterval } from 'node:timers';
import { Type } from '@sinclair/typebox';
import type { ScopeEvent } from '../../journal/events.ts';
import { Brevity, briefViewOf, viewOf } from '../../journal/view.ts';
import { NO_BUFFERING } from '../../responses/delivery/head.ts';
import { type Route, route } from './route.ts';

/** A reader that is this far behind gets no more events until it has caught up. */
const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;
/** Keeps proxies from closing a quiet stream. */
const HEARTBEAT_MS = 15_000;

const frame = (type: string, data: object): Buffer => Buffer.from(`event: ${type}\ndata: ${JSON.stringify(data)}\n\n`);

/** Each event is encoded once, however many clients receive it. */
const [wholeFrames, briefFrames] = [new WeakMap<ScopeEvent, Buffer>(), new WeakMap<ScopeEvent, Buffer>()];

function frameOf(event: ScopeEvent, scope: string | null, isBrief: boolean): Buffer {
  const { type, ...data } = event;
  const [frames, view] = isBrief ? [briefFrames, briefViewOf] : [wholeFrames, viewOf];
  if (!frames.has(event))
    frames.set(event, 'entry' in event ? frame('request', view(event.entry, scope)) : frame(type, data));
  return frames.get(event) as Buffer;
}

/** Writes events until the reader falls behind. Then it only counts them, and says how many once it has caught up. */
function writerTo(response: ServerResponse, scope: string | null, isBrief: boolean): (event: ScopeEvent) => void {
  let dropped = 0;
  response.on('drain', () => {
    if (dropped > 0 && !response.writableEnded) response.write(frame('dropped', { count: dropped }));
    dropped = 0;
  });
  return (event) => {
    if (event.type === 'arrival' || event.type === 'changed' || response.writableEnded) return;
    // The stream ends at an outage, or its client would take the silence to mean that nothing is happening.
    if (event.type === 'outage') response.end();
    else if (dropped > 0 || response.writableLength > MAX_BACKLOG_BYTES)
      dropped += event.type === 'dropped' ? event.count : 1;
    else response.write(frameOf(event, scope, isBrief));
  };
}

export const EVENT_ROUTE: Route = route({
  method: 'GET',
  url: '/api/events',
  operationId: 'streamEvents',
  summary: 'Follow what happens, as the server-sent events `request`, `mock`, `reset` and `dropped`.',
  query: Brevity,
  result: Type.String(),
  resultType: 'text/event-stream',
  async handle({ admin, query, reply }) {
    const response = reply.raw;
    const { socket, method } = response.req;
    const ended = new AbortController();
    const end = (): void => {
      ended.abort();
      socket.off('close', end);
    };
    if (socket.destroyed) end();
    else socket.once('close', end);
    response.once('finish', end);
    // The head is only sent with the first write, so that a failed subscription can still be refused.
    response.setHeader('Content-Type', 'text/event-stream').setHeader('Cache-Control', 'no-cache');
    response.setHeader(...NO_BUFFERING);
    await admin.subscribe(writerTo(response, admin.scopeName, query.brief ?? false), ended.signal);
    reply.hijack();
    if (method === 'HEAD' || socket.destroyed || response.writableEnded) return void response.end();
    const beat = (): boolean => response.writableLength === 0 && !response.writableEnded && response.write(':\n\n');
    const heartbeat = setInterval(beat, HEARTBEAT_MS);
    ended.signal.addEventListener('abort', () => clearInterval(heartbeat));
    response.write(':\n\n');
  },
});
