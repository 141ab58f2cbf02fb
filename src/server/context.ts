import { type Static, Type } from '@sinclair/typebox';
import type { Outbound } from '../outbound/outbound.ts';
import type { Config } from './config/flags.ts';
import type { ScopePorts } from './scope-ports.ts';
import type { CertificateAuthority } from './tls/authority.ts';

export const ChannelAddress = Type.Object({
  name: Type.String(),
  port: Type.Integer(),
  url: Type.String(),
  directPort: Type.Optional(Type.Integer()),
  directUrl: Type.Optional(Type.String()),
  tlsPort: Type.Optional(Type.Integer()),
  tlsUrl: Type.Optional(Type.String()),
});
export type ChannelAddress = Static<typeof ChannelAddress>;

/** What all channels of a server share. */
export interface ServerContext {
  config: Config;
  channels: ChannelAddress[];
  isOnLoopback: boolean;
  outbound: Outbound;
  scopePorts: ScopePorts;
  authority: CertificateAuthority;
}
