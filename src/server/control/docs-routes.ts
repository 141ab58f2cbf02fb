import { readFile } from 'node:fs/promises';
import { Type } from '@sinclair/typebox';
import { lazy } from '../../lib/lazy.ts';
import { type Route, route } from './route.ts';

const openApi = lazy(async () => (await import('./openapi.ts')).buildOpenApi());

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Mockport control API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/api/docs/swagger-ui.css">
<div id="docs"></div>
<script src="/api/docs/swagger-ui-bundle.js"></script>
<script src="/api/docs/start.js"></script>
</html>
`;

const START_SCRIPT = `SwaggerUIBundle({ url: '/api/openapi.json', dom_id: '#docs', validatorUrl: null });\n`;
const POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

function page(url: string, type: string, content: () => string | Promise<Buffer>): Route {
  return route({
    method: 'GET',
    url,
    summary: 'Swagger UI',
    result: Type.String(),
    handle({ reply }) {
      reply.type(`${type}; charset=utf-8`).header('Content-Security-Policy', POLICY);
      return content();
    },
  });
}

/** Serves a Swagger UI file that the build copies beside the bundle, so that the page works offline. */
function asset(name: string, type: string): Route {
  return page(`/api/docs/${name}`, type, () => readFile(new URL(`./swagger-ui/${name}`, import.meta.url)));
}

export const DOCS_ROUTES: Route[] = [
  route({
    method: 'GET',
    url: '/api/openapi.json',
    summary: 'This API',
    result: Type.Unknown(),
    handle: openApi,
  }),
  page('/api/docs', 'text/html', () => PAGE),
  page('/api/docs/start.js', 'text/javascript', () => START_SCRIPT),
  asset('swagger-ui-bundle.js', 'text/javascript'),
  asset('swagger-ui.css', 'text/css'),
];
