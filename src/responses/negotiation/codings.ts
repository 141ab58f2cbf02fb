// The content codings that `compress` offers: choosing one for a request, and applying it to a body.
import { finished } from 'node:stream/promises';
import { constants, createBrotliCompress, createDeflate, createGzip, type Gzip } from 'node:zlib';
import type { StreamedBody } from '../mock-response.ts';

/** If a client likes several codings equally, it gets the first of them in this list. */
export const CODINGS = ['gzip', 'br', 'deflate'] as const;
export type Coding = (typeof CODINGS)[number];

/** Brotli's default quality, 11, takes about a second for each megabyte. */
const BROTLI_PARAMS = { [constants.BROTLI_PARAM_QUALITY]: 4 };

/** Encoders work on Node's thread pool, so a large body does not hold up other requests. */
function createEncoder(coding: Coding, flushesEachWrite: boolean): Gzip {
  if (coding === 'br') {
    const flush = flushesEachWrite ? constants.BROTLI_OPERATION_FLUSH : constants.BROTLI_OPERATION_PROCESS;
    return createBrotliCompress({ flush, params: BROTLI_PARAMS });
  }
  const flush = flushesEachWrite ? constants.Z_SYNC_FLUSH : constants.Z_NO_FLUSH;
  return coding === 'gzip' ? createGzip({ flush }) : createDeflate({ flush });
}

export async function encodeWhole(bytes: Buffer, coding: Coding): Promise<Buffer> {
  return Buffer.concat(await createEncoder(coding, false).end(bytes).toArray());
}

/** Compresses a stream and keeps its pauses. Each piece is flushed, so a client can decode it as soon as it arrives. */
export async function* encodePieces(body: StreamedBody, coding: Coding): AsyncGenerator<Buffer | number> {
  const output: Buffer[] = [];
  // An error reaches the write that caused it, or else `finished`.
  const encoder = createEncoder(coding, true).on('error', () => {});
  encoder.on('data', (bytes: Buffer) => output.push(bytes));
  try {
    for await (const piece of body.pieces()) {
      if (typeof piece === 'number') yield piece;
      else if (piece.length > 0) {
        await new Promise<void>((resolve, reject) => {
          encoder.write(piece, (error) => (error ? reject(error) : resolve()));
        });
        yield Buffer.concat(output.splice(0));
      }
    }
    await finished(encoder.end());
    yield Buffer.concat(output);
  } finally {
    encoder.destroy();
  }
}

/** What a request's Accept-Encoding asks for (RFC 9110, 12.5.3). */
export interface Acceptance {
  /** The coding with the highest weight, unless no coding is acceptable or the client prefers none. */
  best: Coding | undefined;
  allowsIdentity: boolean;
}

export function parseAcceptEncoding(header: string): Acceptance {
  const weights = new Map<string, number>();
  for (const member of header.toLowerCase().split(',')) {
    const [name = '', ...parameters] = member.split(';').map((part) => part.trim());
    const weight = parameters.find((parameter) => /^q\s*=/.test(parameter))?.split('=')[1] ?? 1;
    weights.set(name === 'x-gzip' ? 'gzip' : name, Number(weight) || 0);
  }
  const weightOf = (name: string): number | undefined => weights.get(name) ?? weights.get('*');
  const highest = Math.max(...CODINGS.map((coding) => weightOf(coding) ?? 0));
  const identity = weightOf('identity');
  const isWanted = highest > 0 && highest >= (identity ?? 0);
  return {
    best: isWanted ? CODINGS.find((coding) => weightOf(coding) === highest) : undefined,
    allowsIdentity: identity !== 0,
  };
}
