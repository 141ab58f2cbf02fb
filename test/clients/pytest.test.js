// Runs examples/pytest/conftest.py under the real pytest.
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';
import { blocksIn, GUIDE_FILES } from './guide.js';
import { run } from './support.js';

const CONFTEST = readFileSync('examples/pytest/conftest.py', 'utf8');
const RECIPE = GUIDE_FILES['test_rates.py'];

let python;
beforeAll(() => {
  // Debian installs pytest for its own Python, which need not be the first on the PATH.
  const candidates = process.env.PYTHON ? [process.env.PYTHON] : ['/usr/bin/python3', 'python3'];
  python = candidates
    .map((command) => spawnSync(command, ['-c', 'import pytest, sys; print(sys.executable)'], { encoding: 'utf8' }))
    .find(({ status }) => status === 0)
    ?.stdout.trim();
  if (!python)
    throw new Error(
      `pytest is not installed for ${candidates.join(' or ')}. Install Debian's python3-pytest, or give the path of a Python that has pytest as PYTHON.`,
    );
});

/** Runs the tests with the command `mockport` on the PATH, unless the variables set another PATH. */
function pytest(tests, variables) {
  const root = folder({ 'conftest.py': CONFTEST, 'test_it.py': tests });
  symlinkSync(resolve('dist/cli.js'), join(root, 'mockport'));
  const PATH = [root, dirname(process.execPath)].join(delimiter);
  return run(python, ['-m', 'pytest', '-q'], root, { PATH, PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1', ...variables });
}

/** Matches the last line of pytest's output, so that no further failure, error or warning goes unnoticed. */
const summary = (counts) => new RegExp(`^${counts} in [\\d.]+s`, 'm');

test("the guide's test is the example's, and passes on a server that the fixture starts", async () => {
  expect(RECIPE).toBe(readFileSync('examples/pytest/test_rates.py', 'utf8'));
  expect(await pytest(RECIPE)).toEqual({ exitCode: 0, output: expect.stringMatching(summary('1 passed')) });
});

test('with another request, it fails with the explanation that the guide shows', async () => {
  const { exitCode, output } = await pytest(RECIPE.replace('base=EUR', 'base=GBP'));
  expect(exitCode, output).toBe(1);
  expect(output).toContain(blocksIn('text')[0]);
});

const GET = `
import contextlib, pytest, urllib.error, urllib.request

def get(url):
    with contextlib.suppress(urllib.error.HTTPError), urllib.request.urlopen(url) as response:
        return response.read()
`;

test.each([
  ['a pending mock', 'mock.add("GET /unused", response={})', /1 mock is pending.*GET \/unused/s],
  ['a miss that the code swallows', 'get(mock.url + "/other")', /1 request went unmatched.*GET \/other/s],
  ['an invalid mock', 'mock.add("GET /a", tiems=1, response={})', /\/tiems: unknown key "tiems"; did you mean "times"/],
  ['a failed verification', 'mock.verify(route="GET /a", count=1)', /Expected exactly 1 request for GET \/a/],
])('%s fails the test', async (_, statement, explanation) => {
  const { exitCode, output } = await pytest(`${GET}\ndef test_it(mock):\n    ${statement}\n`);
  expect(exitCode, output).toBe(1);
  expect(output).toMatch(explanation);
  expect(output).toMatch(summary('1 failed'));
});

test("a miss in another fixture's clean-up is an error", async () => {
  const { exitCode, output } = await pytest(`${GET}
@pytest.fixture
def session(mock):
    yield
    get(mock.url + "/logout")

def test_it(session):
    pass
`);
  expect(exitCode, output).toBe(1);
  expect(output).toMatch(/1 request went unmatched.*GET \/logout/s);
});

test('a warning is shown, and points to the line in the test', async () => {
  const { output } = await pytest(
    'def test_it(mock):\n    mock.add("GET /a", optional=True, colour="red", response={})\n',
  );
  expect(output).toMatch(/test_it\.py:2: UserWarning: Mockport: .*colour/);
  expect(output).toMatch(summary('1 passed, 1 warning'));
});

test('on a running server with a token, each test has its own scope, which is reset afterwards', async () => {
  const server = await start('--token', 'hush');
  const variables = { PATH: '', MOCKPORT_URL: `http://127.0.0.1:${server.port}/mock`, MOCKPORT_TOKEN: 'hush' };
  const tests = `${GET}
def test_without_the_check(mock):
    mock.auto_verify = False
    mock.add("GET /unused", response={})

def test_with_a_port(mock):
    mock.add("GET /a", response={"content": "a"})
    assert get(mock.call("POST", "/api/port")["url"] + "/a") == b"a"
`;
  expect((await pytest(tests, variables)).output).toMatch(summary('2 passed'));
  expect(await server.json('GET /api/scopes', { headers: { Authorization: 'Bearer hush' } })).toEqual({ scopes: [] });
  expect(await pytest(tests, { ...variables, MOCKPORT_TOKEN: 'wrong' })).toEqual({
    exitCode: 1,
    output: expect.stringContaining('The token is wrong'),
  });
});

test.each([
  ['is not installed', { PATH: '' }, 'Put the command mockport on the PATH, or set MOCKPORT_URL.'],
  ['cannot start', { MOCKPORT_MOCKS: 'absent.yaml' }, 'absent.yaml'],
])('if the server %s, the run says so', async (_, variables, message) => {
  expect(await pytest(RECIPE, variables)).toEqual({ exitCode: 1, output: expect.stringContaining(message) });
});
