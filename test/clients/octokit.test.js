import { Octokit } from '@octokit/rest';
import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { baseUrlOf, recordAndReplay, sendJson } from './support.js';

const silent = { debug() {}, info() {}, warn() {}, error() {} };
const octokitFor = (server, auth = 'ghp_hush1') => new Octokit({ baseUrl: baseUrlOf(server), auth, log: silent });
const repo = { owner: 'a', repo: 'b' };

test('it creates an issue on a mock, and a miss is an error', async () => {
  const server = await start();
  const matchRule = { type: 'jsonContains', value: { title: 'Bug' } };
  await server.mock('create', {
    route: 'POST /repos/a/b/issues',
    matchRule,
    response: { statusCode: 201, json: { number: 7 } },
  });
  const { issues } = octokitFor(server).rest;
  expect((await issues.create({ ...repo, title: 'Bug' })).data).toEqual({ number: 7 });
  await expect(issues.create({ ...repo, title: 'Other' })).rejects.toThrow('mock not matched');
});

function github(response, { url, headers }) {
  const origin = `http://${headers.host}`;
  const vary = { Vary: 'Accept, Authorization, Cookie, X-GitHub-OTP' };
  if (url.includes('/pulls/1'))
    return headers.accept.includes('diff')
      ? response.writeHead(200, { ...vary, 'Content-Type': 'text/plain' }).end('diff')
      : sendJson(response, { number: 1 }, vary);
  const page = Number(new URL(url, origin).searchParams.get('page') ?? 1);
  const link = page < 3 && { Link: `<${origin}/repositories/1/issues?page=${page + 1}>; rel="next"` };
  sendJson(response, [{ number: page, url: `${origin}/repos/a/b/pulls/1` }], { ...vary, ...link });
}

test('it pages through a replay whose upstream has stopped', async () => {
  const { live, replayed, exported } = await recordAndReplay(github, async (server, isReplay) => {
    const octokit = octokitFor(server, isReplay ? 'other' : undefined);
    return (await octokit.paginate(octokit.rest.issues.listForRepo, repo)).map(({ number }) => number);
  });
  expect([live, replayed, exported.includes('hush')]).toEqual([[1, 2, 3], [1, 2, 3], false]);
});

test('it follows a URL in a body, and gets the media type that it asks for', async () => {
  const use = async (server, isReplay) => {
    const octokit = octokitFor(server);
    const [{ url }] = (await octokit.rest.issues.listForRepo(repo)).data;
    const get = async (format) => (await octokit.request(url, { mediaType: { format } })).data;
    return isReplay
      ? { diff: await get('diff'), json: await get('') }
      : { json: await get(''), diff: await get('diff') };
  };
  const { live, replayed } = await recordAndReplay(github, use, '--rewrite-urls');
  expect([live, replayed]).toEqual(Array(2).fill({ diff: 'diff', json: { number: 1 } }));
});
