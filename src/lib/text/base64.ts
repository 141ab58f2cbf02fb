/** Accepts base64 and base64url, with optional padding and line breaks. Throws where `Buffer.from` skips text. */
export function decodeBase64(text: string): Buffer {
  const compact = text.replace(/\s+/g, '').replace(/={1,2}$/, '');
  const stray = /[^\w+/-]/.exec(compact)?.[0];
  if (stray !== undefined) throw new SyntaxError(`it holds ${JSON.stringify(stray)}`);
  if (compact.length % 4 === 1) throw new SyntaxError('it ends in the middle of a byte');
  return Buffer.from(compact, 'base64');
}
