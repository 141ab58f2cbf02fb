import { lazy } from '../../../lib/lazy.ts';
import { fromWire } from '../../../lib/text/charset.ts';
import { percentDecode } from '../../../lib/text/percent.ts';
import { addField, type Fields, parseUrlEncoded } from '../../../request/fields.ts';
import { parseParts } from '../../../request/parts.ts';
import { type MockRequest, NO_BODY } from '../../../request/request.ts';
import { type Read, Unreadable } from '../../../request/unreadable.ts';
import { javaList, javaText, withText } from '../../../rules/wiremock/java-text.ts';
import { clientIpOf, cookiesOf, hostOf } from '../../../rules/wiremock/request.ts';
import type { RenderContext } from '../../context.ts';
import { randomUuid } from '../helpers/random.ts';
import { inHashOrder, type JavaMap, JavaObject, mapOfEntries, valueList, withItems } from './values.ts';

// What WireMock's templates see under `request`.

type PathVariableReader = (path: string) => Map<string, string>;

const readable = <T>(value: Read<T>, fallback: T): T => (value instanceof Unreadable ? fallback : value);
const withValueLists = (entries: Iterable<[string, string[]]>): JavaMap =>
  mapOfEntries(Array.from(entries, ([name, values]) => [name, valueList(values)]));

/** Returns the headers sorted by name, in a map whose lookups ignore letter case. */
function headersOf({ raw: { rawHeaders } }: MockRequest): JavaMap {
  const spellings = new Map<string, string>();
  const spelled = (name: string | symbol): string => spellings.get(String(name).toLowerCase()) ?? String(name);
  const fields: Fields = new Map();
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const name = spelled(rawHeaders[index] as string);
    spellings.set(name.toLowerCase(), name);
    addField(fields, name, fromWire(rawHeaders[index + 1] as string));
  }
  const sorted = [...fields].sort(([a], [b]) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1));
  return new Proxy(withValueLists(sorted), {
    get: (target, name) => Reflect.get(target, spelled(name)),
    getOwnPropertyDescriptor: (target, name) => Reflect.getOwnPropertyDescriptor(target, spelled(name)),
  });
}

/** WireMock does not decode the `+` of a timestamp's offset as a space. */
function queryOf({ url, path }: MockRequest): JavaMap {
  const query = url.slice(path.length + 1).replace(/(=\d{4}-\d\d-\d\dT[\d:.]+)\+(?=\d\d:\d\d(?:&|$))/g, '$1%2B');
  return withValueLists(inHashOrder([...parseUrlEncoded(query)]));
}

/** Returns the decoded segments or, if the path template has variables, a map of undecoded segments and variables. */
function pathOf({ path }: MockRequest, variablesOf: PathVariableReader | undefined): object {
  const variables = variablesOf?.(path);
  const text = variables?.size ? path : percentDecode(path);
  const segments = text.split('/').filter(Boolean);
  if (!variables?.size) return withText(segments, () => text);
  const map = mapOfEntries([
    ...segments.map((segment, index): [string, string] => [String(index), segment]),
    ...variables,
  ]);
  return withText(withItems(map, text.replace(/\/+$/, '').split('/')), () => text);
}

function bodyMembers(request: MockRequest) {
  return {
    headers: lazy(() => headersOf(request)),
    body: () => readable(request.body.text, ''),
    bodyAsBase64: () => readable(request.body.bytes, NO_BODY).toString('base64'),
    binary: () =>
      !/text|json|xml|html|yaml|csv|x-www-form-urlencoded/.test(request.header('content-type')[0]?.split(';')[0] ?? ''),
  };
}

function partsOf(request: MockRequest): JavaMap {
  const bytes = readable(request.body.bytes, NO_BODY);
  const parts = readable(parseParts(bytes, request.header('content-type')[0] ?? ''), []);
  let unnamed = 0;
  const entries = parts.map(({ rawHeaders, body }): [string, JavaObject] => {
    const lowerCased = rawHeaders.map((text, index) => (index % 2 === 0 ? text.toLowerCase() : text));
    const part = request.nested(lowerCased, body);
    const [, quoted, bare] =
      /[;\s]name=(?:"([^"]*)"|([^;\s]*))/i.exec(part.header('content-disposition')[0] ?? '') ?? [];
    const name = quoted ?? bare ?? `part-${unnamed++}`;
    const members = { name: () => name, ...bodyMembers(part) };
    const text = (): string =>
      javaText(javaList([`name='${name}'`, `headers=${javaText(members.headers())}`, `body=${members.body()}`]));
    return [name, new JavaObject(members, text)];
  });
  return mapOfEntries(inHashOrder(entries));
}

export function requestModel(
  { request, mount, random }: RenderContext,
  variablesOf: PathVariableReader | undefined,
): JavaObject {
  const { method, url, path } = request;
  const defaultPort = mount.scheme === 'https' ? 443 : 80;
  const pathSegments = lazy(() => pathOf(request, variablesOf));
  const line = {
    // In WireMock the method is an object, so `eq` never finds it equal to a string.
    method: () => new JavaObject({ name: () => method, value: () => method }, () => method, true),
    url: () => (url === `${path}?` ? path : url),
    path: pathSegments,
    pathSegments,
    query: lazy(() => queryOf(request)),
    scheme: () => mount.scheme,
    host: () => hostOf(request).name,
    port: () => hostOf(request).port ?? defaultPort,
    baseUrl: () => request.baseUrl(mount).replace(new RegExp(`:${defaultPort}(?=/|$)`), ''),
    clientIp: () => clientIpOf(request),
  };
  const members = {
    ...line,
    ...bodyMembers(request),
    id: () => request.remember(requestModel, () => randomUuid(random)),
    requestLine: () => new JavaObject({ ...line, path: () => javaText(pathSegments()) }, () => 'RequestLine'),
    cookies: lazy(() => withValueLists(cookiesOf(request))),
    multipart: () => /^multipart\//i.test(request.header('content-type')[0] ?? ''),
    parts: lazy(() => partsOf(request)),
  };
  return new JavaObject(members, () => 'RequestTemplateModel');
}
