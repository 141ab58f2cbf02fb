import { createParser } from 'eventsource-parser';
import { MockportError } from './errors.ts';
import type { Request } from './generated.ts';

export type MockportEvent =
  | { type: 'request'; data: Request }
  | { type: 'mock'; data: { id: string; action: 'set' | 'delete'; scope: string | null } }
  | { type: 'reset'; data: { what: 'all' | 'requests'; scope: string | null } }
  /** The reader fell behind, and `count` events were dropped. */
  | { type: 'dropped'; data: { count: number } };

/** Yields every event since the stream was opened. Leaving a `for await` loop closes the stream. */
export interface EventStream extends AsyncIterable<MockportEvent>, AsyncDisposable {
  close(): void;
}

export function eventStream(body: AsyncIterable<Uint8Array>, controller: AbortController): EventStream {
  async function* read(): AsyncGenerator<MockportEvent> {
    const events: MockportEvent[] = [];
    const decoder = new TextDecoder();
    const parser = createParser({
      onEvent: ({ event, data }) => events.push({ type: event, data: JSON.parse(data) } as MockportEvent),
    });
    try {
      for await (const bytes of body) {
        parser.feed(decoder.decode(bytes, { stream: true }));
        yield* events.splice(0);
      }
    } catch (error) {
      const isClosed = controller.signal.aborted || (error as NodeJS.ErrnoException).code === 'UND_ERR_DESTROYED';
      if (!isClosed) throw new MockportError(`The event stream broke: ${(error as Error).message}`, { cause: error });
    } finally {
      controller.abort();
    }
  }
  const events = read();
  const close = (): void => controller.abort();
  return { [Symbol.asyncIterator]: () => events, close, [Symbol.asyncDispose]: async () => close() };
}
