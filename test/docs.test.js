import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { RULE_TYPES } from '../src/rules/table.ts';
import { FLAGS, flagName, variableName } from '../src/server/config/flags.ts';
import { folder } from './support/folder.js';
import { start } from './support/server.js';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'examples/checkout/README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(page, 'utf8');
const found = (text, regex) => Array.from(text.matchAll(regex), (match) => match[1]);

/** A command starts with `$` and goes on while a quote is open. What follows is its output. */
function commandsIn(page) {
  const steps = found(read(page), /^```console\n(.*?)^```/gms).flatMap((block) => block.split(/^\$ /m).slice(1));
  return steps.map((step) => {
    const [command] = /^(?:'[^']*'|[^'\n])*/.exec(step);
    return { command, output: step.slice(command.length).trim() };
  });
}

const FLAGS_OF = {
  'docs/plugins.md': ['--plugin', 'examples/hmac-plugin.js'],
  'docs/recording.md': ['--channels', '2', '--allow-forward', '127.0.0.1'],
  'docs/forwarding.md': ['--channels', '2', '--allow-forward', '127.0.0.1'],
};

test.each(PAGES.filter((page) => commandsIn(page).length > 0))(
  'the commands in %s print what it shows',
  async (page) => {
    const { channels } = await start(...(FLAGS_OF[page] ?? []));
    const cwd = folder();
    for (const { command, output } of commandsIn(page)) {
      const local = command.replace(/localhost:808(\d)/g, (_, index) => `127.0.0.1:${channels[index].port}`);
      const { stdout } = await promisify(execFile)('sh', ['-c', local], { cwd, env: { PATH: process.env.PATH } });
      expect(stdout.trim(), command).toBe(output);
    }
  },
);

const EXAMPLES = found(read('docs/rules.md'), /^\| `(\{"type".*)` \|$/gm).map((row) => {
  const [rule, request] = row.replaceAll('\\|', '|').split('` | `');
  return [JSON.parse(rule), request.split('`<br>`')];
});

/** The request that an example shows, as `POST /api/explain` takes it. */
function requestOf(parts) {
  const request = { method: 'POST', url: '/', headers: {} };
  for (const part of parts) {
    const [, method, url] = /^([A-Z]+) (\/.*)/.exec(part) ?? [];
    const [, name, value] = /^([\w-]+): (.*)/.exec(part) ?? [];
    const [, field, file] = /^-F (\w+)=@(.*)/.exec(part) ?? [];
    if (method) Object.assign(request, { method, url });
    else if (name) request.headers[name] = value;
    else if (!field) request.body = part;
    else {
      request.headers['Content-Type'] = 'multipart/form-data; boundary=b';
      request.body = `--b\r\nContent-Disposition: form-data; name="${field}"; filename="${file}"\r\n\r\n\r\n--b--`;
    }
  }
  return request;
}

test('each example in the rule reference matches its request, and not just any', async () => {
  const server = await start();
  const winner = async (json) => (await server.json('POST /api/explain', { json })).winner;
  for (const [matchRule, parts] of EXAMPLES) {
    const shown = JSON.stringify(matchRule);
    expect(await server.mock('m', { matchRule }), shown).toBeUndefined();
    expect(await winner(requestOf(parts)), shown).toBe('m');
    // Every request has a method.
    if (matchRule.type !== 'methodExists') expect(await winner({ method: 'OPTIONS', url: '/' }), shown).toBeNull();
  }
});

test('every rule type has an example', () => {
  const shown = found(JSON.stringify(EXAMPLES), /"type":"(\w+)"/g);
  expect([...RULE_TYPES.keys()].filter((type) => !shown.includes(type))).toEqual([]);
});

test('every flag is in the manual, with its variable and its default', () => {
  for (const [key, flag] of Object.entries(FLAGS)) {
    const fallback = flag.default === undefined ? '' : ` \`${flag.default}\``;
    expect(read('docs/running.md')).toContain(`| \`--${flagName(key)}\` | \`${variableName(key)}\` |${fallback} |`);
  }
});

/** Returns the anchor that GitHub gives a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

test('every link in the manual leads somewhere', () => {
  for (const page of PAGES) {
    for (const link of found(read(page), /\]\((?!https:)([^)]+)\)/g)) {
      const [file, anchor] = link.split('#');
      const target = file ? join(dirname(page), file) : page;
      expect(existsSync(target), `${page}: ${link}`).toBe(true);
      if (anchor) expect.soft(found(read(target), /^#+ (.*)/gm).map(anchorOf), `${page}: ${link}`).toContain(anchor);
    }
  }
});

test('the README lists every page of the manual', () => {
  const linked = found(read('README.md'), /^\| \[[^\]]+\]\(([^)]+)\)/gm);
  expect(PAGES.filter((page) => page !== 'README.md' && !linked.includes(page))).toEqual([]);
});

test('the mock file in the manual loads', async () => {
  const [text] = found(read('docs/files.md'), /^```yaml\n(.*?)^```/gms);
  const server = await start('--mocks', folder({ 'mocks.yaml': text, 'bodies/user.json': '{}' }));
  expect([
    await server.text('GET /mock/users/1'),
    await server.status('GET /mock/reports'),
    server.logs.length,
  ]).toEqual(['{}', 503, 0]);
});

test('the Compose file in the manual is part of the example', () => {
  const [shown] = found(read('docs/interception.md'), /^```yaml\n(.*?)^```/gms);
  expect(read('examples/hard-coded-host/docker-compose.yml')).toContain(shown);
});
