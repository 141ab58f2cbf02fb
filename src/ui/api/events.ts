import { createParser } from 'eventsource-parser';
import type { Request } from '../../client/generated.ts';

export type ServerEvent =
  | { type: 'request'; data: Request }
  | { type: 'mock'; data: { id: string; action: 'set' | 'delete'; scope: string | null } }
  | { type: 'reset'; data: { what: 'all' | 'requests' } }
  | { type: 'dropped' };

/** The server writes every 15 seconds, so a longer silence means that the connection is dead. */
const SILENCE_MS = 40_000;

/** Reads server-sent events until the stream ends. EventSource cannot be used, since it cannot send a token. */
export async function readEvents(response: Response, onEvent: (event: ServerEvent) => void): Promise<void> {
  const reader = (response.body as ReadableStream<Uint8Array>).getReader();
  const decoder = new TextDecoder();
  const parser = createParser({
    onEvent: ({ event, data }) => onEvent({ type: event, data: JSON.parse(data) } as ServerEvent),
  });
  let heardAt = Date.now();
  const watchdog = window.setInterval(() => Date.now() - heardAt > SILENCE_MS && reader.cancel(), SILENCE_MS / 8);
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      heardAt = Date.now();
      parser.feed(decoder.decode(chunk.value, { stream: true }));
    }
  } finally {
    window.clearInterval(watchdog);
  }
}
