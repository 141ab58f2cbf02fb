// A Vite plugin that bundles the modules that tests import from src, so that Node loads them natively. Vitest's own
// module runner transforms hundreds of files one by one, and turns each use of an import into a getter call.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { build } from 'esbuild';

const SOURCE_IMPORT = /'((?:\.\.\/)+src\/[^']+\.ts)'/g;

/** Returns the absolute paths of the source files that tests import. */
function importedSources() {
  const folders = ['test'];
  const sources = new Set();
  for (const folder of folders) {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.isDirectory() && entry.name !== 'node_modules') folders.push(path);
      if (!entry.name.endsWith('.js')) continue;
      for (const [, source] of readFileSync(path, 'utf8').matchAll(SOURCE_IMPORT)) sources.add(resolve(folder, source));
    }
  }
  return [...sources];
}

/** The output is flat, because the source finds its Lua scripts next to whichever file it ends up in. */
const outputName = (source) => relative('src', source).replace(/\W/g, '-');

/** Bundles into a new folder, so that two runs at once do not disturb each other, and returns that folder. */
async function bundle(sources) {
  mkdirSync('node_modules/.cache', { recursive: true });
  const outdir = mkdtempSync(resolve('node_modules/.cache/mockport-'));
  process.once('exit', () => rmSync(outdir, { recursive: true, force: true }));
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: sources.map((source) => ({ in: source, out: outputName(source) })),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    sourcemap: true,
    external: Object.keys({ ...dependencies, ...peerDependencies }),
  });
  cpSync('src/state/redis/lua', join(outdir, 'lua'), { recursive: true });
  return outdir;
}

export function bundledSource() {
  let sources;
  let outdir;
  let isEnabled = false;
  return {
    name: 'bundled-source',
    enforce: 'pre',
    configureVitest({ vitest: { config } }) {
      // Watch mode and coverage both need Vitest to see the source files themselves.
      isEnabled = !config.watch && !config.coverage.enabled;
    },
    async resolveId(id, importer) {
      if (!isEnabled || !importer) return undefined;
      const source = resolve(dirname(importer), id);
      sources ??= importedSources();
      if (!sources.includes(source)) return undefined;
      outdir ??= bundle(sources);
      return join(await outdir, `${outputName(source)}.mjs`);
    },
  };
}
