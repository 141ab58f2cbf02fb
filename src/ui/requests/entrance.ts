import type { ListChannelsResult, Request } from '../../client/generated.ts';

export type Channel = ListChannelsResult['channels'][number];

/** How a request came in. The journal does not say, but an origin with one of the server's own ports was not proxied. */
export function entranceOf({ origin }: Request, channel: Channel | undefined): 'own' | 'direct' | 'proxy' {
  if (origin === undefined) return 'own';
  const port = Number(new URL(origin).port);
  return port === channel?.directPort || port === channel?.tlsPort ? 'direct' : 'proxy';
}
