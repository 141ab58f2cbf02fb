import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ExplainBody, ExplainResult, Request } from '../../client/generated.ts';
import { scopePrefix } from '../api/call.ts';
import { MockLink } from '../mocks/mock-link.tsx';
import { useConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { Candidate } from './candidate.tsx';
import { type Channel, listenerOf } from './listener.ts';
import { errorMessageOf, lackedPrefix } from './message.ts';

const CLOSEST = 3;

function explainBody(request: Request, channel: Channel | undefined): ExplainBody {
  const { method, origin, url, headers, body, bodyBase64 } = request;
  // The server strips one leading /mock, and the request's own path may begin with another.
  const isOwn = origin === undefined || /^\/mock(?:[/?]|$)/.test(url);
  const base = isOwn ? '/mock' : listenerOf(request, channel) === 'proxy' ? origin : '';
  return { method, url: base + url, headers, body, bodyBase64 };
}

function Comparison({ request, channel }: { request: Request; channel: Channel | undefined }): JSX.Element | null {
  const connection = useConnection();
  const [showsAll, setShowsAll] = useState(false);
  const { value, error } = usePolling(() =>
    connection.json<ExplainResult>('explain', { method: 'POST', body: JSON.stringify(explainBody(request, channel)) }),
  );
  if (!value) return error ? <p class="note warn">It cannot be compared with the mocks: {error}</p> : null;
  const { winner, candidates } = value;
  if (winner !== null) {
    return (
      <p class="note good">
        This would now match <MockLink id={winner} />. The response below is what it was told at the time.
      </p>
    );
  }
  if (candidates.length === 0) return <p class="note">There are no mocks to compare it with.</p>;
  return (
    <>
      <p class="faint">
        The closest mocks as they are now.{' '}
        {request.bodyTruncated
          ? 'The journal has only a part of the body, so the response below is the better guide.'
          : 'The response below has them as they were.'}
      </p>
      {candidates.slice(0, showsAll ? undefined : CLOSEST).map((candidate) => (
        <Candidate key={candidate.id} candidate={candidate} />
      ))}
      {candidates.length > CLOSEST && (
        <button type="button" class="link" onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer' : `Show ${candidates.length - CLOSEST} more`}
        </button>
      )}
    </>
  );
}

/** Returns why a request was unmatched, if that is not, or may not be, that no mock fitted it. */
function otherCauseOf(request: Request): string | undefined {
  const { origin, scope, url, response } = request;
  const cure = `Mocks are served under that prefix, so request ${scopePrefix(scope)}/mock${url}.`;
  if (lackedPrefix(request)) return `The /mock prefix is missing from its URL, so no mock was tried. ${cure}`;
  if (response.statusCode !== 404 || response.headers || origin !== undefined) return errorMessageOf(request);
  return `The journal no longer has its response. A 404 may mean that the /mock prefix was missing from its URL. ${cure}`;
}

export function Diagnosis({ request, channel }: { request: Request; channel: Channel | undefined }): JSX.Element {
  const errorMessage = otherCauseOf(request);
  // Other errors, such as a body that is too large, would occur whatever the mocks are.
  const dependsOnMocks = errorMessage === undefined || request.response.statusCode === 422;
  return (
    <section aria-label="Why it missed">
      <h3>Why it missed</h3>
      {errorMessage && <p class="note bad lines-kept">{errorMessage}</p>}
      {dependsOnMocks && <Comparison request={request} channel={channel} />}
    </section>
  );
}
