// Bundles src into dist. Runtime dependencies stay outside the bundle; TypeBox goes in, since it is slow to import.
// The section "The package" of docs/architecture.md explains which files are CommonJS, and why.
import { chmodSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { build } from 'esbuild';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const forNode = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  external: [...Object.keys({ ...dependencies, ...peerDependencies }), '@jest/globals'],
  // The maps name lines of src without holding its text, which keeps the package small.
  sourcemap: true,
  sourcesContent: false,
};
const asCommonJs = { ...forNode, format: 'cjs', outExtension: { '.js': '.cjs' } };

/** An esbuild plugin that leaves a source file out of a bundle, and refers to the file `built` in dist instead. */
const leaveOut = (source, built) => ({
  name: 'leave-out',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\./ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path) === resolve(source) ? { path: `./${built}`, external: true } : undefined,
    ),
});

/**
 * Fake timers replace the CommonJS exports of Node's timer modules, but not their ES exports. So this plugin makes a
 * CommonJS bundle read the ES exports. Node 21, and 22 before 22.12, cannot do that and get a copy made on loading.
 */
const realTimers = {
  name: 'real-timers',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:timers/, namespace: 'file' }, ({ path }) => ({ path, namespace: 'real' }));
    onResolve({ filter: /./, namespace: 'real' }, ({ path }) => ({ path, external: true }));
    onLoad({ filter: /./, namespace: 'real' }, ({ path }) => ({
      contents: `module.exports = process.features.require_module
        ? require('./timers.mjs')['${path}'] : { ...require('${path}') };`,
    }));
  },
};
const TIMERS = ['node:timers', 'node:timers/promises']
  .map((name) => `export * as '${name}' from '${name}';\n`)
  .join('');

/**
 * Jest runs the client in its sandbox, so that results and errors are of the test's own classes. These lines make Node
 * itself load everything else, the server included, and hide the web APIs that jsdom replaces or removes.
 */
const SANDBOX_PRELUDE = `'use strict';
const nodeGlobal = require('node:vm').runInThisContext('globalThis');
if (nodeGlobal !== globalThis) require = nodeGlobal.process.getBuiltinModule('node:module').createRequire(__filename);
const { AbortController, AbortSignal, TextDecoder, URL, URLSearchParams } = nodeGlobal;`;

const server = {
  ...forNode,
  entryPoints: { cli: 'src/cli/main.ts', 'health-check': 'src/cli/health-check.ts', server: 'src/server/embedded.ts' },
  splitting: true,
  format: 'esm',
};

const core = {
  ...asCommonJs,
  entryPoints: ['src/core.ts'],
  banner: { js: SANDBOX_PRELUDE },
  plugins: [leaveOut('src/import-server.ts', 'import-server.cjs'), realTimers],
};

const importServer = {
  ...asCommonJs,
  entryPoints: ['src/import-server.ts'],
  plugins: [leaveOut('src/server/embedded.ts', 'server.js')],
};

const RUNNERS = ['jest', 'node-test', 'playwright'];
const runnerSource = (name) => `src/client/runners/${name}.ts`;
const withoutCore = { plugins: [leaveOut('src/core.ts', 'core.cjs')] };
const runners = { ...asCommonJs, ...withoutCore, entryPoints: RUNNERS.map(runnerSource) };
// Vitest cannot be loaded by `require`.
const vitest = { ...forNode, ...withoutCore, entryPoints: [runnerSource('vitest')], format: 'esm' };

/** Returns the files, by name, that only pass on the exports of a bundle. */
async function wrappers() {
  const sources = ['src/index.ts', 'src/client/index.ts', ...RUNNERS.map(runnerSource)];
  const options = { entryPoints: sources, plugins: importServer.plugins, format: 'esm', metafile: true, write: false };
  const outputs = Object.values((await build({ ...forNode, ...options })).metafile.outputs);
  const namesIn = (source) => outputs.find(({ entryPoint }) => entryPoint === source).exports;
  const forImport = (source, from) => `export { ${namesIn(source).join(', ')} } from '${from}';\n`;
  const forRequire = (source, from) =>
    `const core = require('${from}');\n${namesIn(source)
      .map((name) => `exports.${name} = core.${name};\n`)
      .join('')}`;
  return {
    'index.js': forImport('src/index.ts', './core.cjs'),
    'index.cjs': forRequire('src/index.ts', './core.cjs'),
    'client/index.js': forImport('src/client/index.ts', '../core.cjs'),
    'client/index.cjs': forRequire('src/client/index.ts', '../core.cjs'),
    ...Object.fromEntries(RUNNERS.map((name) => [`${name}.js`, forImport(runnerSource(name), `./${name}.cjs`)])),
    'vitest.cjs': "module.exports = require('./vitest.js');\n",
    'timers.mjs': TIMERS,
  };
}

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
  [server, core, importServer, runners, vitest, dashboard].map((options) =>
    build({ ...options, write: false, logLevel: 'warning' }),
  ),
).catch((error) => {
  // Compile errors have already been printed by esbuild.
  if (!error.errors?.length) throw error;
  process.exit(1);
});

const files = results.flatMap(({ outputFiles }) => outputFiles);
for (const [name, contents] of Object.entries(await wrappers())) files.push({ path: `dist/${name}`, contents });

rmSync('dist', { recursive: true, force: true });
for (const { path, contents } of files) {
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
