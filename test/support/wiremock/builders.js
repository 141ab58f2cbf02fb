// A case is some mappings, and the requests that are sent to them.

export const post = (body, headers) => [
  'POST /',
  { body: typeof body === 'string' ? body : JSON.stringify(body), headers },
];
export const get = (headers) => ['GET /', { headers }];
export const matching = (requests, ...patterns) =>
  patterns.map((request) => ({ mappings: [{ request, response: { body: 'hit' } }], requests }));
export const onBody = (bodies, ...patterns) =>
  matching(
    bodies.map((body) => post(body)),
    ...patterns.map((one) => ({ bodyPatterns: [one] })),
  );
export const multipart = (...parts) =>
  post(
    `${parts.map(([disposition, text]) => `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${text}\r\n`).join('')}--b--\r\n`,
    {
      'Content-Type': 'multipart/form-data; boundary=b',
    },
  );
export const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };

export const templated = (request, ...responses) =>
  responses.map((one) => ({
    mappings: [
      {
        request: { urlPathTemplate: '/{first}/{second}' },
        response: {
          ...(typeof one === 'string' ? { body: one } : one),
          transformers: ['response-template'],
          transformerParameters: { p: { q: 'P' } },
        },
      },
    ],
    requests: [request],
  }));
