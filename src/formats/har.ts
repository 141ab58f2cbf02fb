import { isJson } from '../json/parse.ts';
import { canonicalJson, type Json, textOrJson } from '../json/value.ts';
import { parseHttpUrl } from '../request/address.ts';
import { addField, type Fields } from '../request/fields.ts';
import { charsetOf } from '../request/media-type.ts';
import { allowsBody } from '../responses/answer.ts';
import { describeBody, describeHeaders } from '../responses/describe.ts';
import type { Rule } from '../rules/condition.ts';
import { decodeBase64 } from '../text/base64.ts';
import { encodeText } from '../text/charset.ts';
import { formDecode } from '../text/percent.ts';
import { bodyRules, fieldRules, headRules, UNCENSORED } from './exact-request.ts';
import { Field } from './field.ts';
import { allOf } from './rules.ts';
import {
  createUnpacker,
  headerIn,
  replayableLines,
  type SavedLine,
  savedRequest,
  type Unpack,
  withoutEncoding,
} from './saved-message.ts';
import { type Surroundings, Translation, type Warn } from './translation.ts';

function linesIn(message: Field): SavedLine[] {
  return (message.get('headers')?.items() ?? []).flatMap((header) =>
    (header.get('value')?.oneOrMore() ?? []).map((value): SavedLine => [header.need('name').text(), value.text()]),
  );
}

/** The bytes of a `content` or a `postData`, decompressed. `undefined` if they were not saved. */
function bytesIn(content: Field | undefined, lines: SavedLine[], unpack: Unpack): Buffer | undefined {
  const field = content?.get('text');
  if (!content || !field) return undefined;
  const text = textOrJson(field.value);
  const encoding = headerIn(lines, 'content-encoding');
  const isBase64 = content.get('encoding')?.text() === 'base64';
  // Polly saves a compressed or binary body as a list of its chunks.
  const isChunks = /^\["[\w+/=]*"[,\]]/.test(text) && isJson(text);
  const chunks: string[] = isChunks ? JSON.parse(text).map(textOrJson) : [text];
  const asHex = (): Buffer => Buffer.from(chunks.join(''), 'hex');
  if (!isBase64 && !content.get('_isBinary')?.isOn()) {
    const fromChunks =
      isChunks && /gzip|deflate|br/.test(encoding) && asHex().length > 4 ? unpack(field, asHex(), encoding) : undefined;
    return fromChunks ?? encodeText(text, charsetOf(headerIn(lines, 'content-type')));
  }
  const bytes = isBase64 ? field.parse('not valid base64', () => Buffer.concat(chunks.map(decodeBase64))) : asHex();
  // Browsers save a body decoded, and some proxies do not. An archive is gzip either way.
  const mayBePacked = isChunks || !/gzip|octet-stream|tar/.test(headerIn(lines, 'content-type'));
  return (mayBePacked && unpack(field, bytes, encoding)) || bytes;
}

function formIn(params: Field[], isEncoded: boolean): Rule[] {
  const fields: Fields = new Map();
  const uploads: Rule[] = [];
  const decode = (text: string): string => (isEncoded ? formDecode(text) : text);
  for (const param of params) {
    const [name, fileName] = [decode(param.need('name').text()), param.get('fileName')?.text()];
    if (fileName) uploads.push({ type: 'fileNameEquals', name, value: fileName });
    addField(fields, name, decode(param.get('value')?.text() ?? ''));
  }
  return [...fieldRules('form', fields), ...uploads];
}

function ruleOf(request: Field, target: string, statusCode: number, unpack: Unpack, warn: Warn): Rule {
  const postData = request.get('postData');
  const lines = linesIn(request);
  if (headerIn(lines, 'content-type') === '') lines.push(['content-type', postData?.get('mimeType')?.text() ?? '']);
  const bytes = bytesIn(postData, lines, unpack);
  const saved = savedRequest(request.need('method').text(), target, withoutEncoding(lines), bytes ?? Buffer.alloc(0));
  const head = headRules(saved, statusCode);
  const emptyUpload = (): Rule[] => {
    warn(request, 'an upload was saved without its content, so only its name is matched');
    return [];
  };
  if (bytes?.length) return allOf([...head, ...bodyRules(saved, { ...UNCENSORED, emptyUpload })]);
  const params = postData?.get('params')?.items() ?? [];
  if (params.length > 0)
    return allOf([...head, ...formIn(params, !headerIn(lines, 'content-type').includes('multipart'))]);
  const size = Number(headerIn(lines, 'content-length')) || (request.get('bodySize')?.number() ?? 0);
  if (size <= 0 || /^(?:GET|HEAD)$/.test(saved.method)) return allOf([...head, ...bodyRules(saved)]);
  warn(request, 'its body was not saved, so only its length is matched');
  return allOf([...head, { type: 'headerEquals', name: 'Content-Length', value: size }]);
}

function responseOf(response: Field, statusCode: number, isHead: boolean, unpack: Unpack, warn: Warn): object {
  const content = response.get('content');
  const saved = linesIn(response);
  const mimeType = content?.get('mimeType')?.text() ?? '';
  if (headerIn(saved, 'content-type') === '' && mimeType.includes('/')) saved.push(['Content-Type', mimeType]);
  const location = response.get('redirectURL')?.text();
  if (location && headerIn(saved, 'location') === '') saved.push(['Location', location]);
  const hasBody = !isHead && allowsBody(statusCode);
  const bytes = hasBody ? bytesIn(content, saved, unpack) : undefined;
  if (hasBody && !bytes?.length && (content?.get('size')?.number() ?? 1) !== 0) {
    warn(content ?? response, 'it was saved without its content, so it answers with an empty body');
  }
  const lines = replayableLines(withoutEncoding(saved), isHead);
  return {
    statusCode,
    headers: describeHeaders(lines),
    ...(bytes && describeBody(bytes, headerIn(lines, 'content-type'))),
  };
}

interface Series {
  id: string;
  entry: Field;
  origin: string;
  matchRule: Rule;
  answers: { order: number; response: object }[];
}

/** The recorded answers. Those to one request become a sequence. */
export function readHar(document: Json, { name }: Surroundings): Translation {
  const translation = new Translation();
  const unpack = createUnpacker();
  const byRequest = new Map<string, Series>();
  for (const [index, entry] of new Field(document).need('log').need('entries').items().entries()) {
    const id = `${name}-${index + 1}`;
    translation.attempt(id, (warn) => {
      const [request, response] = [entry.need('request'), entry.get('response')];
      const url = request.need('url');
      const statusCode = response?.get('status')?.number() ?? 0;
      if (!/^https?:/i.test(url.text()) || statusCode === 101)
        return warn(url, 'it is not plain HTTP, so it is left out');
      if (!response || statusCode < 200) return warn(response ?? entry, 'it never got an answer, so it is left out');
      const { origin, target } = url.parse('not a URL', (text) => parseHttpUrl(text.replace(/\/\/[^/?#]*@/, '//')));
      const matchRule = ruleOf(request, target, statusCode, unpack, warn);
      const isHead = request.need('method').text().toUpperCase() === 'HEAD';
      // Polly sorts its entries by a hash, and numbers the repeats.
      const answer = {
        order: entry.get('_order')?.number() ?? 0,
        response: responseOf(response, statusCode, isHead, unpack, warn),
      };
      const key = canonicalJson([origin.replace(/^\w+/, ''), matchRule]);
      const series = byRequest.get(key) ?? { id, entry, origin, matchRule, answers: [] };
      byRequest.set(key, series);
      series.answers.push(answer);
    });
  }
  for (const { id, entry, origin, matchRule, answers } of byRequest.values()) {
    const responses = answers.sort((a, b) => a.order - b.order).map(({ response }) => response);
    const answering = responses.length > 1 ? { responses } : { response: responses[0] };
    translation.add(id, { origin, matchRule, optional: true, ...answering }, entry);
  }
  return translation;
}
