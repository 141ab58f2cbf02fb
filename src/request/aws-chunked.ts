const CHUNK_HEAD = /^([\da-f]{1,8})(?:;.*)?$/i;

/**
 * Removes the framing of a streamed S3 upload: chunks that each have a hexadecimal length and perhaps a signature,
 * followed by trailers. Throws an error that says what is wrong if the framing is broken.
 */
export function decodeAwsChunked(bytes: Buffer): Buffer {
  // The chunks are copied as they are found, since a list of millions of tiny ones would fill the heap.
  const decoded = Buffer.allocUnsafe(bytes.length);
  let [read, written] = [0, 0];
  for (;;) {
    const headEnd = bytes.indexOf('\r\n', read);
    const digits = headEnd === -1 ? undefined : CHUNK_HEAD.exec(bytes.toString('latin1', read, headEnd))?.[1];
    if (digits === undefined) throw new Error(`no chunk begins at byte ${read}`);
    const [start, length] = [headEnd + 2, Number.parseInt(digits, 16)];
    if (length === 0) return decoded.subarray(0, written);
    if (bytes.toString('latin1', start + length, start + length + 2) !== '\r\n')
      throw new Error(`the chunk at byte ${read} does not have the length that it announces`);
    written += bytes.copy(decoded, written, start, start + length);
    read = start + length + 2;
  }
}
