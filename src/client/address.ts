import { MockportError } from './errors.ts';
import type { ListChannelsResult } from './generated.ts';

/** The channel and the scope that a client acts on. */
export interface ClientAddress {
  channelUrl: string;
  scopeName: string | null;
}

export function scopeUrl({ channelUrl, scopeName }: ClientAddress): string {
  return scopeName === null ? channelUrl : `${channelUrl}/scope/${encodeURIComponent(scopeName)}`;
}

/** How this process reaches one channel. A URL is missing if its port is not open, or is hidden by a port mapping. */
export interface ChannelUrls {
  url?: string;
  directUrl?: string;
  tlsUrl?: string;
  /** True if a port mapping or a proxy is in between, so that only the address given to `connect` is known. */
  isMapped: boolean;
}

/** Works out each channel's URLs from the server's list, and from the URL by which that list was fetched. */
export function channelUrlsOf({ channels, current }: ListChannelsResult, url: string): Map<string, ChannelUrls> {
  const { protocol, hostname, port, pathname } = new URL(url);
  // Behind a port mapping or a proxy, the port of another channel could belong to a different server.
  const isMapped = pathname !== '/' || channels.find(({ name }) => name === current)?.port !== Number(port || 80);
  const urlOf = (scheme: string, number: number | undefined): string | undefined =>
    isMapped || number === undefined ? undefined : `${scheme}//${hostname}:${number}`;
  return new Map(
    channels.map(({ name, port, directPort, tlsPort }) => [
      name,
      {
        url: name === current ? url : urlOf(protocol, port),
        directUrl: urlOf('http:', directPort),
        tlsUrl: urlOf('https:', tlsPort),
        isMapped,
      },
    ]),
  );
}

/** Throws rather than returning `undefined`, which an SDK would take for "call the real host". */
export function requireUrl(urls: ChannelUrls, kind: 'direct' | 'tls'): string {
  const url = urls[`${kind}Url`];
  if (url !== undefined) return url;
  const advice = urls.isMapped
    ? "The server's ports are mapped to others, so use the port that you mapped it to."
    : `Start the server with --${kind}-port, or startServer({ ${kind}Port: 0 }).`;
  throw new MockportError(`There is no ${kind}Url. ${advice}`);
}
