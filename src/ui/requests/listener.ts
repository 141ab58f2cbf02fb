import type { ListChannelsResult, Request } from '../../client/generated.ts';

export type Channel = ListChannelsResult['channels'][number];

/** Infers how a request arrived, which the journal omits. An origin with one of the server's ports was not proxied. */
export function listenerOf({ origin }: Request, channel: Channel | undefined): 'own' | 'direct' | 'proxy' {
  if (origin === undefined) return 'own';
  const port = Number(new URL(origin).port);
  return port === channel?.directPort || port === channel?.tlsPort ? 'direct' : 'proxy';
}
