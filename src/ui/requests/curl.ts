import type { Request } from '../../client/generated.ts';
import { scopePrefix } from '../api/call.ts';
import { type Channel, entranceOf } from './entrance.ts';
import { base64Of, headerOf, linesOf, refusalOf, textOf } from './message.ts';

/** These belong to the connection, and curl writes its own. */
const TRANSPORT = ['content-length', 'transfer-encoding', 'connection', 'proxy-connection', 'keep-alive', 'expect'];
/** Linux takes 128 KiB in one argument, and a character may be three bytes. */
const MAX_ARGUMENT = 40_000;

export const quote = (word: string): string =>
  /^[\w%+,./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** The URL, and the options that bring it to this server, untouched. */
function destination(request: Request, server: URL, channel: Channel | undefined): string[] {
  const { origin, scope, url, response } = request;
  const entrance = entranceOf(request, channel);
  const lackedPrefix = response.statusCode === 404 && scope !== null && refusalOf(request)?.includes('/mock');
  const path = entrance === 'own' ? `${scopePrefix(scope)}${lackedPrefix ? '' : '/mock'}${url}` : url;
  const whole = (origin ?? server.origin) + path;
  const isSecure = origin?.startsWith('https:');
  return [
    quote(whole),
    /[[\]{}]/.test(path) && '--globoff',
    /\/(?:\.|%2e){1,2}(?:[/?]|$)/i.test(path) && '--path-as-is',
    path.includes('#') && `--request-target ${quote(entrance === 'proxy' && !isSecure ? whole : path)}`,
    // The environment's proxy settings could otherwise send it to the real host.
    entrance === 'proxy' && `--proxy ${quote(server.origin)} --noproxy ''`,
    entrance === 'direct' && `--connect-to ${quote(`::${server.hostname}:`)} --noproxy '*'`,
    // The certificate is from the server's own CA.
    isSecure && '--insecure',
  ].filter((option) => typeof option === 'string');
}

function headerOptions(request: Request, server: URL, hasBody: boolean): string[] {
  const { origin, scope, headers } = request;
  const host = origin === undefined ? server.host : new URL(origin).host;
  const namesScope = origin !== undefined && scope !== null;
  const sent = linesOf(namesScope ? { ...headers, 'x-mock-scope': scope } : headers)
    .filter(([name, value]) => !TRANSPORT.includes(name) && !(name === 'host' && value === host))
    .map(([name, value]) => (value === '' ? `${name};` : `${name}: ${value}`));
  // A name without a value keeps curl from adding a header of its own.
  const unsent = ['accept', 'user-agent', ...(hasBody ? ['content-type'] : [])].filter((name) => !(name in headers));
  return [...sent, ...unsent.map((name) => `${name}:`)].map((line) => `-H ${quote(line)}`);
}

/** A command for a POSIX shell that sends the request to `server` again. */
export function curlOf(request: Request, server: URL, channel: Channel | undefined): string {
  const { method } = request;
  const text = textOf(request);
  const hasBody = text !== '' || headerOf(request, 'content-length') === '0';
  // A terminal turns a pasted carriage return into a line feed.
  const isPiped = text === undefined || text.includes('\r') || text.length > MAX_ARGUMENT;
  const isImplied = method === (hasBody ? 'POST' : 'GET');
  const isHead = method === 'HEAD' && !text && !isPiped;
  const verb = isHead ? ['--head'] : isImplied ? [] : [`-X ${quote(method)}`];
  const body = isPiped ? '--data-binary @-' : `--data-raw ${quote(text)}`;
  const command = [
    ['curl', ...verb, ...destination(request, server, channel)].join(' '),
    ...headerOptions(request, server, hasBody),
    ...(hasBody && !isHead ? [body] : []),
  ].join(' \\\n  ');
  return isPiped ? `printf %s ${quote(base64Of(request))} | base64 -d | ${command}` : command;
}
