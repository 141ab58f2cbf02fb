// Writes the declarations that the package's entry points reach into dist/types.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const all = mkdtempSync(join(tmpdir(), 'mockport-types-'));
try {
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--rootDir', 'src', '--outDir', all];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  const reached = new Set(Object.values(exports).flatMap(({ types }) => (types ? relative('dist/types', types) : [])));
  for (const file of reached) {
    cpSync(join(all, file), join('dist/types', file));
    for (const [, path] of readFileSync(join(all, file), 'utf8').matchAll(/['"](\.[^'"]*)\.ts['"]/g)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
} finally {
  rmSync(all, { recursive: true });
}
