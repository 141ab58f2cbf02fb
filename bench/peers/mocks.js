// The mocks that every server gets, and the proof that it serves them.
import { BODY, byPath } from '../scenarios.js';

export const CONTENT_TYPE = 'application/json';

const probed = (count) => (count === 1 ? [0] : [0, count >> 1, count - 1]);

/** Three of many mocks have an id of their own, of the same length, or the wrong mock's answer would pass for theirs. */
function bodyOf(i, count) {
  const rank = count === 1 ? -1 : probed(count).indexOf(i);
  return rank < 0 ? BODY : BODY.replace('42', String(10 + rank));
}

/** Those of `byPath`: each answers a GET of its `base` and one more segment. */
export const mocksOf = (count) =>
  Array.from({ length: count }, (_, i) => ({ base: `/api/v1/resource${i}/`, body: bodyOf(i, count) }));

export async function check(server, mount, count) {
  const ask = async (method, url) => {
    const answer = await fetch(`${server.origin}${mount}${url}`, { method, signal: AbortSignal.timeout(60_000) });
    return { ok: answer.ok, type: answer.headers.get('content-type'), text: await answer.text() };
  };
  for (const i of probed(count)) {
    const { url } = byPath.request(i);
    for (const one of [url, url.replace(/42$/, 'another-id')]) {
      const { ok, type, text } = await ask('GET', one);
      if (!ok || type?.split(';')[0] !== CONTENT_TYPE || text !== bodyOf(i, count))
        throw new Error(`wrong answer to ${one}: ${text.slice(0, 200)}`);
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
