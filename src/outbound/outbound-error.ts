import type { ConnectionError } from '../lib/private-apis/undici-connections.ts';

/** A request to an upstream was not allowed, or got no complete response. */
export class OutboundError extends Error {
  /** The status code for the client whose request was being forwarded. */
  readonly status: number;
  /** True if the upstream closed a keep-alive connection just as the request was sent on it. */
  readonly isStale: boolean;

  constructor(status: number, message: string, isStale = false) {
    super(message);
    this.status = status;
    this.isStale = isStale;
  }
}

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'refused the connection',
  ENOTFOUND: 'has a name that does not resolve',
  EAI_AGAIN: 'has a name that does not resolve',
  ECONNRESET: 'reset the connection',
  RESET: 'reset the connection',
  EPIPE: 'closed the connection while the body was being sent to it',
  UND_ERR_SOCKET: 'closed the connection before its answer was complete',
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: 'sent less of its body than it announced',
};

/** Undici reports these errors with the code of a closed connection, so only their messages tell them apart. */
const UNDICI_MESSAGES: Record<string, string> = {
  'bad response': 'sent a 100 Continue that was not asked for, in pieces that could not be passed over',
  'bad upgrade': 'switched to another protocol, which was not asked for',
};

function adviceFor({ code = '', followsHandshake }: ConnectionError): string {
  if (followsHandshake || /ALERT_(?:\w*CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/.test(code))
    return '; if it wants a client certificate, give one that it trusts with --forward-cert and --forward-key';
  return /CERT|SIGNATURE/.test(code) ? '; trust its CA with NODE_EXTRA_CA_CERTS, or set "insecure" in "forward"' : '';
}

/** Explains a connection error in a message that begins with `host`. */
export function outboundErrorOf(host: string, error: ConnectionError): OutboundError {
  if (error instanceof OutboundError) return error;
  const { code = '', message, isStale } = error;
  if (/TIMEOUT|TIMEDOUT/.test(code)) return new OutboundError(504, `${host} fell silent for too long`);
  const cause = isStale
    ? 'closed a kept connection just as the request was sent on it'
    : (UNDICI_MESSAGES[message] ?? CAUSES[code] ?? `could not be called: ${message.trim() || code}`);
  return new OutboundError(502, `${host} ${cause}${adviceFor(error)}`, isStale);
}
