import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { launch } from '../support/process.js';

test('the whole dashboard is under 100 kB gzipped', () => {
  const sizes = readdirSync('dist/ui').map((name) => gzipSync(readFileSync(`dist/ui/${name}`)).length);
  expect(sizes).toHaveLength(4);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(100_000);
});

test('the licences of what is bundled come with it', () => {
  const missing = ['preact', 'jsonc-parser', 'eventsource-parser'].filter(
    (name) => !existsSync(`dist/LICENSE.${name}`),
  );
  expect(missing).toEqual([]);
});

test('its files need no token, are never kept, and allow nothing inline or foreign', async () => {
  const server = await launch(['--token', 'secret']);
  const types = {
    '/ui': 'text/html',
    '/ui/': 'text/html',
    '/ui/app.js': 'text/javascript',
    '/ui/style.css': 'text/css',
    '/ui/icon.svg': 'image/svg+xml',
  };
  for (const [path, type] of Object.entries(types)) {
    expect(await server.send(`GET ${path}`), path).toMatchObject({
      status: 200,
      headers: {
        'content-type': `${type}; charset=utf-8`,
        'cache-control': 'no-store',
        'x-content-type-options': 'nosniff',
        'content-security-policy':
          "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
      },
    });
  }
});
