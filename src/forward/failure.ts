/** A call to a real host that was not made, or got no answer. */
export class OutboundFailure extends Error {
  /** What the client that waits for it is told. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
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

export function failureOf(origin: string, { code = '', message }: NodeJS.ErrnoException): OutboundFailure {
  if (/TIMEOUT|TIMEDOUT/.test(code)) return new OutboundFailure(504, `${origin} fell silent for too long`);
  const cure = /CERT|SIGNATURE/.test(code)
    ? '; trust its CA with NODE_EXTRA_CA_CERTS, or set "insecure" in "forward"'
    : '';
  return new OutboundFailure(502, `${origin} ${CAUSES[code] ?? `could not be called: ${message || code}`}${cure}`);
}
