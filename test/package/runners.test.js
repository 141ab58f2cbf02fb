// Runs the folders under `runners` in their test runners, and checks which tests fail there and why.
import { startServer } from 'mockport';
import { afterAll, expect, test } from 'vitest';
import { run } from './run.js';

const shared = await startServer({ token: 'secret' });
afterAll(() => shared.close());
await shared.post('/arrived/:runner').reply(204);
const env = { SHARED_URL: shared.url };

const PENDING = /1 mock is pending.*idle \(GET \/unused\)/s;
const UNMATCHED = /1 request went unmatched.*GET \/users\/8.*expected: "\/users\/7"/s;

/** The tests that must fail in every runner, with what the failure must say. */
const FAILURES = {
  'a pending mock': [PENDING],
  'an unmatched request': [UNMATCHED],
  'its own failure and a pending mock': [/the test itself failed/, PENDING],
  'a reply function that throws': [/the reply function failed/],
  'an SDK that drops the path': [/GET \/v1\/customers.*openPort/s],
  'a scope that fails to close': [/closing failed/],
  'a scope that fails to close, and a pending mock': [/closing failed/, PENDING],
};

/** Each result is `{name, status, text}`. All tests must pass, except for the given failures and those named skipped. */
function expectResults({ code, output }, results, failures, passes) {
  const namesOf = (status) => results.filter((result) => result.status === status).map(({ name }) => name);
  const shown = results.flatMap(({ name, status, text }) => (status === 'failed' ? `${name}: ${text}` : [])).join('\n');
  expect(namesOf('failed').sort(), shown || output).toEqual(Object.keys(failures).sort());
  for (const [name, patterns] of Object.entries(failures))
    for (const pattern of patterns) expect(results.find((result) => result.name === name).text).toMatch(pattern);
  expect(namesOf('skipped')).toEqual(results.map(({ name }) => name).filter((name) => name.startsWith('skipped')));
  expect(namesOf('passed')).toEqual(expect.arrayContaining(['a used mock', 'two workers share a server', ...passes]));
  expect(code, 'The runner must end by itself.').toBe(1);
}

/** Reads the JSON report of Jest, whose format Vitest has too. */
function resultsOfJest({ stdout, output }) {
  expect(stdout, output).toMatch(/^\{/);
  return JSON.parse(stdout).testResults.flatMap(({ name, message, assertionResults }) =>
    assertionResults.length === 0
      ? { name, status: 'failed', text: message }
      : assertionResults.map(({ title, status, failureMessages }) => ({
          name: title,
          status: status === 'passed' || status === 'failed' ? status : 'skipped',
          text: failureMessages.join('\n'),
        })),
  );
}

test('Vitest', async () => {
  const ran = await run('vitest', ['run', '--reporter=json'], { cwd: 'runners/vitest', env });
  expectResults(ran, resultsOfJest(ran), FAILURES, ['fake timers were on before the import']);
});

test('Jest, as it comes and with ts-jest', async () => {
  const ran = await run('jest', ['--json', '--maxWorkers=2'], { cwd: 'runners/jest', env });
  const failures = { ...FAILURES, 'a timeout': [/Exceeded timeout/], 'a failed assert': [/strictEqual/, PENDING] };
  const passes = ['it loads a user', 'TypeScript', 'under jsdom', 'a plugin from an ES module', 'row 2 has 3'];
  expectResults(ran, resultsOfJest(ran), failures, passes);
  expect(ran.output).toMatch(/"a timeout" did not finish.*1 mock is pending/s);
  expect(ran.output).not.toMatch(/failed to exit|did not exit|failed to run/);
});

test('node:test', async () => {
  const flags = ['--test', '--test-concurrency=2', '--test-reporter=../node-reporter.js'];
  const ran = await run('node', flags, { cwd: 'runners/node-test', env });
  const results = JSON.parse(ran.stdout);
  const failures = {
    ...FAILURES,
    'a request during clean-up': [/GET \/late/],
    'a clean-up that throws': [/the clean-up failed/],
    'a timeout': [/timed out/, PENDING],
    'a test of Node itself': [PENDING],
  };
  expectResults(ran, results, failures, ['it loads a user', 'the earlier scopes are gone', 'a test after a pause']);
  expect(results.find(({ name }) => name === 'a timeout').file).toMatch(/first\.test\.js$/);
  expect(results.find(({ name }) => name === 'a test after a pause').file).toMatch(/second\.test\.mjs$/);
});

test('Playwright', async () => {
  const ran = await run('playwright', ['test', '--reporter=json'], { cwd: 'runners/playwright', env });
  const { suites, errors } = JSON.parse(ran.stdout);
  expect(errors).toEqual([]);
  const specsOf = (suite) => [...suite.specs, ...(suite.suites ?? []).flatMap(specsOf)];
  const results = suites.flatMap(specsOf).map(({ title, tests }) => {
    const { status, errors, attachments } = tests[0].results.at(-1);
    const journal = attachments.find(({ name }) => name === 'mockport-journal');
    return { name: title, status, text: errors.map(({ message }) => message).join('\n'), journal };
  });
  const failures = { ...FAILURES, "a page's unmatched request": [UNMATCHED] };
  expectResults(ran, results, failures, ['the page shows a user', 'redirects', 'API requests']);

  for (const { name, status, journal } of results) expect(journal !== undefined, name).toBe(status === 'failed');
  const { body } = results.find(({ name }) => name === "a page's unmatched request").journal;
  expect(JSON.parse(Buffer.from(body, 'base64')).requests).toMatchObject([{ path: '/users/8', mock: null }]);
});
