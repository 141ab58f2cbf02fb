// Verifies and creates the HMAC signatures that payment providers send: a header with the hex digest of the body.
// Load it with `mockport --plugin examples/hmac-plugin.js`.
import { createHmac } from 'node:crypto';

const sign = (secret, body, algorithm = 'sha256') => createHmac(algorithm, secret).update(body).digest('hex');
const wanted = ({ body }, { secret, algorithm, prefix = '' }) => prefix + sign(secret, body, algorithm);
const sent = ({ headers }, { header }) => headers[header.toLowerCase()];

/** @type {import('mockport').Plugin} */
export default {
  name: 'hmac',
  rules: {
    hmacSignature: {
      schema: {
        properties: {
          header: { type: 'string' },
          secret: { type: 'string' },
          algorithm: { enum: ['sha1', 'sha256', 'sha512'] },
          prefix: { type: 'string', description: 'What comes before the digest, such as "sha256=".' },
        },
        required: ['header', 'secret'],
      },
      // A real server would compare in constant time and hide the right signature. A mock shows it, to help debugging.
      test: (request, rule) => sent(request, rule) === wanted(request, rule),
      explain: (request, rule) => ({
        expected: `${rule.header}: ${wanted(request, rule)}`,
        got: String(sent(request, rule) ?? 'no such header'),
      }),
    },
  },
  helpers: {
    hmac: (secret, text) => sign(secret, text),
  },
};
