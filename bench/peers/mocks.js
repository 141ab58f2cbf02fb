// The mocks that every server gets, and a check that it serves them correctly.
import { BODY, byPath } from '../scenarios.js';

export const CONTENT_TYPE = 'application/json';

const probed = (count) => (count === 1 ? [0] : [0, count >> 1, count - 1]);

/** The three probed mocks get distinct bodies of the same length, so that a response from the wrong mock is noticed. */
function bodyOf(i, count) {
  const rank = count === 1 ? -1 : probed(count).indexOf(i);
  return rank < 0 ? BODY : BODY.replace('42', String(10 + rank));
}

/** Returns the mocks of `byPath` in a neutral form: each answers a GET of its `base` plus one more segment. */
export const mocksOf = (count) =>
  Array.from({ length: count }, (_, i) => ({ base: `/api/v1/resource${i}/`, body: bodyOf(i, count) }));

export async function check(server, mount, count) {
  const ask = async (method, url) => {
    const answer = await fetch(`${server.origin}${mount}${url}`, { method, signal: AbortSignal.timeout(60_000) });
    return { ok: answer.ok, type: answer.headers.get('content-type'), text: await answer.text() };
  };
  for (const i of probed(count)) {
    const { url } = byPath.request(i);
    for (const target of [url, url.replace(/42$/, 'another-id')]) {
      const { ok, type, text } = await ask('GET', target);
      if (!ok || type?.split(';')[0] !== CONTENT_TYPE || text !== bodyOf(i, count))
        throw new Error(`wrong answer to ${target}: ${text.slice(0, 200)}`);
    }
  }
  for (const [method, i] of [
    ['GET', count],
    ['DELETE', 0],
  ]) {
    const { url } = byPath.request(i);
    if ((await ask(method, url)).ok) throw new Error(`${method} ${url} should have been a miss`);
  }
}
