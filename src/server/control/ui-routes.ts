import { readFile } from 'node:fs/promises';
import { Type } from '@sinclair/typebox';
import { type Route, route } from './route.ts';

const HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    ...['script', 'style', 'connect', 'img'].map((kind) => `${kind}-src 'self'`),
    ...['frame-ancestors', 'base-uri', 'form-action'].map((directive) => `${directive} 'none'`),
  ].join('; '),
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'same-origin',
  // The files are small, and a cached copy would outlive an upgrade.
  'Cache-Control': 'no-store',
};

/** Serves a dashboard file that the build puts beside the bundle. It holds no data, so it needs no token. */
function file(name: string, type: string, url = `/ui/${name}`): Route {
  return route({
    method: 'GET',
    url,
    summary: 'The dashboard',
    isPublic: true,
    result: Type.String(),
    handle({ reply }) {
      reply.type(`${type}; charset=utf-8`).headers(HEADERS);
      return readFile(new URL(`./ui/${name}`, import.meta.url));
    },
  });
}

export const UI_ROUTES: Route[] = [
  file('index.html', 'text/html', '/ui'),
  file('app.js', 'text/javascript'),
  file('style.css', 'text/css'),
  file('icon.svg', 'image/svg+xml'),
];
