import { FLAGS, type Flag, flagName, variableName } from '../server/config/flags.ts';

export function helpText(): string {
  const flags = Object.entries<Flag<unknown>>(FLAGS).map(([key, flag]) => {
    const usage = `--${flagName(key)}${flag.placeholder ? ` <${flag.placeholder}>` : ''}`;
    const variable = variableName(key) + (flag.default === undefined ? '' : `, default ${flag.default}`);
    return `  ${usage.padEnd(30)}${variable}\n      ${flag.help}\n`;
  });
  return `Usage: mockport [flags]
       mockport check <path…>      Validates mock files, and reports shadowed mocks.
       mockport convert <path…>    Prints them in the native format.

A mock HTTP server. Register a mock with POST /api/mock/{id}, and call it under /mock/.
The running server describes its API at /api/docs.

Each flag is also an environment variable. The flag wins.

${flags.join('')}  --help, -h
  --version, -v
`;
}
