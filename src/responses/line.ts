import type { ServerResponse } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';

/** What a response has to itself: a connection or, in HTTP/2, one stream of it. */
export type Line = Socket | ServerHttp2Stream;

type Break = 'reset' | 'close' | 'truncate' | 'garbage';

/** No client takes this for the start of a response. */
const GARBAGE = Buffer.from('\x00\xff\xfe\x01 this is not HTTP \x7f\x80\x00\r\n\r\n', 'latin1');

/** The error codes of RFC 9113. */
const PROTOCOL_ERROR = 1;
const CANCEL = 8;

export function lineOf(response: ServerResponse): Line {
  return (response as { stream?: ServerHttp2Stream }).stream ?? response.req.socket;
}

/** For a response that has just been ended. Tells whether all of it was handed to the kernel before its line closed. */
export function whenFlushed(response: ServerResponse, done: (isWhole: boolean) => void): void {
  const line = lineOf(response);
  if (line.destroyed || line.writableLength === 0) {
    done(!line.destroyed);
    return;
  }
  const isStream = 'respond' in line;
  const settle = (): void => {
    response.off('finish', settle);
    line.off('close', settle);
    done(isStream ? line.writableFinished : !line.destroyed);
  };
  line.setMaxListeners(0).once('close', settle);
  if (!isStream) response.prependOnceListener('finish', settle);
}

export function breakLine(line: Line, how: Break): void {
  if (line.destroyed) return;
  if ('respond' in line) breakStream(line, how);
  // A socket that is already shutting down cannot be reset.
  else if (how === 'reset' && line.writableEnded) line.destroy();
  else if (how === 'reset') line.resetAndDestroy();
  else {
    if (how === 'garbage') line.write(GARBAGE);
    line.end(() => line.destroy());
  }
}

/** The connection stays, since other tests' requests may share it. */
function breakStream(stream: ServerHttp2Stream, how: Break): void {
  if (how === 'close') stream.close(CANCEL);
  else if (how === 'garbage') stream.close(PROTOCOL_ERROR);
  // This sends INTERNAL_ERROR. `close` would first end the body in good order.
  else stream.destroy(new Error('the response was broken off'));
}
