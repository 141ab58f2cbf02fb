// Mappings and requests. `test/golden/wiremock.txt` has what WireMock answers to them: the usual suite holds Mockport
// against that file, and `npm run test:peers` holds WireMock itself against it.
import { HELPERS } from './wiremock/helpers.js';
import { JAVA_REGEXES } from './wiremock/java-regexes.js';
import { JSON_PATHS } from './wiremock/json-paths.js';
import { MATCHER_OPTIONS } from './wiremock/matcher-options.js';
import { MATCHERS } from './wiremock/matchers.js';
import { TEMPLATE_LANGUAGE } from './wiremock/template-language.js';
import { TEMPLATES } from './wiremock/templates.js';

const CASES = [MATCHERS, TEMPLATES, MATCHER_OPTIONS, JAVA_REGEXES, JSON_PATHS, TEMPLATE_LANGUAGE, HELPERS].flat();

/**
 * One paragraph for each case. `load` replaces all mappings, and `send` gives `{status, text}`, with no status for a miss.
 */
export async function answersTo(load, send) {
  const paragraphs = [];
  for (const { mappings, requests } of CASES) {
    await load(mappings);
    const answers = [];
    for (const request of requests) {
      const { status, text } = await send(...request).catch(() => ({ status: 'broken', text: '' }));
      // Each server words a failure in its own way.
      const answer = status === 500 ? '500 ' : `${status} ${JSON.stringify(text)} `;
      answers.push(status === undefined ? '.' : text === 'hit' ? 'Y' : answer);
    }
    const shown = mappings.map(({ request, response }) =>
      response.body === 'hit' ? request : (response.body ?? response),
    );
    paragraphs.push(`${JSON.stringify(shown).slice(1, -1)}\n  ${answers.join('').trim()}\n`);
  }
  return paragraphs.join('');
}
