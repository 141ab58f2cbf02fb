// Bundles src into dist. Runtime dependencies stay outside the bundle; TypeBox goes in, since it is slow to import.
import { chmodSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const server = {
  entryPoints: {
    cli: 'src/cli/main.ts',
    'health-check': 'src/cli/health-check.ts',
    index: 'src/index.ts',
    'client/index': 'src/client/index.ts',
    vitest: 'src/client/runners/vitest.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: Object.keys({ ...dependencies, ...peerDependencies }),
  // The maps name lines of src without holding its text, which keeps the package small.
  sourcemap: true,
  sourcesContent: false,
};

const dashboard = {
  entryPoints: { app: 'src/ui/main.tsx', style: 'src/ui/styles/index.css' },
  outdir: 'dist/ui',
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox120', 'safari17.5'],
  // The server has no route for a map file, and an inline map is too large to ship.
  sourcemap: process.argv.includes('--dev') && 'inline',
};

// Nothing is written until everything has compiled, because a running server still loads modules from dist.
const results = await Promise.all(
  [server, dashboard].map((options) => build({ ...options, write: false, logLevel: 'warning' })),
).catch((error) => {
  // Compile errors have already been printed by esbuild.
  if (!error.errors?.length) throw error;
  process.exit(1);
});

rmSync('dist', { recursive: true, force: true });
for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles)) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}
chmodSync('dist/cli.js', 0o755);

for (const name of [
  'swagger-ui-bundle.js',
  'swagger-ui-bundle.js.LICENSE.txt',
  'swagger-ui.css',
  'LICENSE',
  'NOTICE',
]) {
  cpSync(`node_modules/swagger-ui-dist/${name}`, `dist/swagger-ui/${name}`);
}
cpSync('node_modules/@sinclair/typebox/license', 'dist/LICENSE.typebox');
cpSync('src/state/redis/lua', 'dist/lua', { recursive: true });
for (const name of ['index.html', 'icon.svg']) cpSync(`src/ui/${name}`, `dist/ui/${name}`);
cpSync('node_modules/preact/LICENSE', 'dist/LICENSE.preact');
cpSync('node_modules/jsonc-parser/LICENSE.md', 'dist/LICENSE.jsonc-parser');
cpSync('node_modules/eventsource-parser/LICENSE', 'dist/LICENSE.eventsource-parser');
