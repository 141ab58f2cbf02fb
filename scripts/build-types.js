// Writes the declarations that the package's entry points reach into dist/types.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const all = mkdtempSync(join(tmpdir(), 'mockport-types-'));
try {
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--rootDir', 'src', '--outDir', all];
  const { stdout, stderr } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags]);
  const entries = Object.values(exports).flatMap((entry) =>
    entry.require ? relative('dist/types', entry.require.types) : [],
  );
  const reached = new Set(entries);
  for (const file of reached) {
    // Only errors in what is shipped count: the server's TypeBox schemas have types that no declaration can name.
    if (!existsSync(join(all, file)) || stdout.includes(`src/${file.replace(/d\.ts$/, 'ts')}(`))
      throw new Error(`TypeScript cannot write ${file}:\n${stdout}${stderr}`);
    /** Returns the declarations with imports of `.js` files, or of the given extension where they are entry points. */
    const withImports = (entryExtension) =>
      readFileSync(join(all, file), 'utf8').replace(/(?<=['"])(\.[^'"]*)\.ts(?=['"])/g, (_, path) => {
        const imported = join(dirname(file), `${path}.d.ts`);
        reached.add(imported);
        return path + (entries.includes(imported) ? entryExtension : '.js');
      });
    const path = join('dist/types', file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, withImports('.js'));
    if (entries.includes(file)) writeFileSync(path.replace(/ts$/, 'mts'), withImports('.mjs'));
  }
  // Like the code, the declarations are CommonJS, and only the entry points exist as ES modules too. A class is then
  // the same type for `import` and for `require`.
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
} finally {
  rmSync(all, { recursive: true });
}
