import type { Request } from '../../client/generated.ts';
import { scopePrefix } from '../api/call.ts';
import { type Channel, listenerOf } from './listener.ts';
import { base64Of, headerOf, lackedPrefix, linesOf, textOf } from './message.ts';

/** These headers describe the connection, so curl sets them itself. */
const TRANSPORT = ['content-length', 'transfer-encoding', 'connection', 'proxy-connection', 'keep-alive', 'expect'];
/** Linux allows 128 KiB in one argument, and a character may take three bytes. */
const MAX_ARGUMENT = 40_000;

export const quote = (word: string): string =>
  /^[\w%+,./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** Returns the URL, and the curl options that send the request to this server with its path unchanged. */
function destination(request: Request, server: URL, channel: Channel | undefined): string[] {
  const { origin, scope, url } = request;
  const listener = listenerOf(request, channel);
  const path = listener === 'own' ? `${scopePrefix(scope)}${lackedPrefix(request) ? '' : '/mock'}${url}` : url;
  const whole = (origin ?? server.origin) + path;
  const isSecure = origin?.startsWith('https:');
  return [
    quote(whole),
    /[[\]{}]/.test(path) && '--globoff',
    /\/(?:\.|%2e){1,2}(?:[/?]|$)/i.test(path) && '--path-as-is',
    path.includes('#') && `--request-target ${quote(listener === 'proxy' && !isSecure ? whole : path)}`,
    // The environment's proxy settings could otherwise send the request to the real host.
    listener === 'proxy' && `--proxy ${quote(server.origin)} --noproxy ''`,
    listener === 'direct' && `--connect-to ${quote(`::${server.hostname}:`)} --noproxy '*'`,
    // The certificate is signed by the server's own CA, which curl does not trust.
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

/** Returns a curl command for a POSIX shell that sends the request to `server` again. */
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
