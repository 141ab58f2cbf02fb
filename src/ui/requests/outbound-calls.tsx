import type { JSX } from 'preact';
import type { Request } from '../../client/generated.ts';
import { MockLink } from '../mocks/mock-link.tsx';
import { plural } from '../text/units.ts';

type CallResult = { url: string; statusCode?: number; error?: string };

function OutboundCall({ verb, call: { url, statusCode, error } }: { verb: string; call: CallResult }): JSX.Element {
  return (
    <p>
      <code>
        {verb} {url}
      </code>{' '}
      {statusCode !== undefined && <span class="badge">{statusCode}</span>} {error && <span class="bad">{error}</span>}
      {statusCode === undefined && !error && <span class="badge">pending</span>}
    </p>
  );
}

/** Shows the calls to other hosts that a request caused: forwarding and webhooks. */
export function OutboundCalls({ request: { method, forwarded, webhooks } }: { request: Request }): JSX.Element {
  return (
    <>
      {forwarded && (
        <section aria-label="Forwarded">
          <h3>Forwarded</h3>
          <OutboundCall verb={method} call={forwarded} />
          {forwarded.attempts > 1 && <p class="faint">It took {plural(forwarded.attempts, 'attempt')}.</p>}
          {forwarded.recordedAs && (
            <p>
              Recorded as <MockLink id={forwarded.recordedAs} />
            </p>
          )}
          {forwarded.redacted && <p class="faint">Redacted: {forwarded.redacted.join(', ')}</p>}
          {forwarded.warnings?.map((warning) => (
            <p class="note warn">Warning: {warning}</p>
          ))}
          {forwarded.notRecorded && <p class="note warn">Not recorded: {forwarded.notRecorded}</p>}
        </section>
      )}
      {webhooks && (
        <section aria-label="Webhooks">
          <h3>Webhooks</h3>
          {webhooks.map((webhook) => (
            <OutboundCall verb={webhook.method} call={webhook} />
          ))}
        </section>
      )}
    </>
  );
}
