import type { JSX } from 'preact';
import type { ListRequestsResult, Request } from '../../client/generated.ts';
import { scopePrefix } from '../api/call.ts';
import { openDraft } from '../mocks/editing.ts';
import { MockLink } from '../mocks/mock-link.tsx';
import { isSameRequest, type Row, rowOf } from '../state/rows.ts';
import { useConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { showDuration, showTime } from '../text/units.ts';
import { CopyButton } from '../widgets/copy-button.tsx';
import { Icon } from '../widgets/icon.tsx';
import { IconButton } from '../widgets/icon-button.tsx';
import { toastError } from '../widgets/toast.tsx';
import { Body } from './body.tsx';
import { curlOf } from './curl.ts';
import { Diagnosis } from './diagnosis.tsx';
import { draftOf, idFor } from './draft.ts';
import { Fields } from './fields.tsx';
import type { Channel } from './listener.ts';
import { lackedPrefix } from './message.ts';
import { OutboundCalls } from './outbound-calls.tsx';
import { Status } from './status.tsx';

interface Props {
  row: Row;
  channel: Channel | undefined;
  onClose(): void;
}

const isSettled = ({ response, webhooks }: Request): boolean =>
  !response.pending && !webhooks?.some(({ pending }) => pending);

function Exchange({ request }: { request: Request }): JSX.Element {
  const { id, scope, response } = request;
  const { isWaiting } = rowOf(request);
  return (
    <>
      <section aria-label="Request">
        <h3>Request</h3>
        <Fields title="Captures" fields={request.params} />
        <Fields title="Query" fields={request.query} />
        <Fields title="Headers" fields={request.headers} />
        <Body message={request} name={`request-${id}`} />
      </section>
      <section aria-label="Response">
        <h3>Response</h3>
        {response.fault && <p class="note warn">The mock answers with the fault “{response.fault}”.</p>}
        {isWaiting && (
          <p class="note info">
            The mock is deferred, so the request is waiting for the test to answer it with{' '}
            <code>
              POST {scopePrefix(scope)}/api/deferred/{id}
            </code>
            .
          </p>
        )}
        {response.pending && !isWaiting && <p class="note info">It is still delayed, streaming or hanging.</p>}
        {response.aborted && <p class="note warn">The connection closed before it was all sent.</p>}
        <Fields title="Headers" fields={response.headers} />
        <Body message={response} name={`response-${id}`} />
      </section>
      <OutboundCalls request={request} />
    </>
  );
}

function DraftButton({ request }: { request: Request }): JSX.Element {
  const connection = useConnection();
  const open = (): void => void openDraft(connection, idFor(request), draftOf(request)).catch(toastError);
  return (
    <button type="button" class="primary" onClick={open}>
      <Icon name="plus" />
      Draft a mock
    </button>
  );
}

export function RequestDetail({ row: listed, channel, onClose }: Props): JSX.Element {
  const connection = useConnection();
  // A loaded request is kept even if the journal later drops it. `null` means that it was dropped before the load.
  const polled = usePolling<Request | null>(async (previous) => {
    if (previous === null || (previous && isSettled(previous))) return previous;
    const { requests } = await connection.json<ListRequestsResult>(`requests?ids=${listed.id}`);
    return requests.find((entry) => isSameRequest(entry, listed)) ?? previous ?? null;
  }, listed.isPending);
  const { value: request, error, isGone } = polled;
  const row = request ? rowOf(request) : listed;
  return (
    <aside class="detail" aria-label="Details of the request">
      <header>
        <div class="heading title">
          <h2>
            <span class="method">{row.method}</span> {row.target}
          </h2>
          <IconButton icon="close" label="Close the details" title="Close (Esc)" onClick={onClose} />
        </div>
        <div class="facts">
          <Status row={row} />
          {row.isMiss && <span class="badge bad">no match</span>}
          {row.isWaiting && <span class="badge warn">waiting for the test</span>}
          {row.mock !== null && <MockLink id={row.mock} />}
          {row.answeredBy && <span class="badge">{row.answeredBy}</span>}
          <span title={row.time}>{showTime(row.time)}</span>
          {!row.isPending && <span>{showDuration(row.durationMs)}</span>}
          <span class="gap" />
          {request && (
            <span class="actions">
              <CopyButton
                label="Copy as curl"
                text={() => curlOf(request, new URL(location.origin), channel)}
                warning={request.bodyTruncated ? 'the journal does not have the whole body.' : undefined}
              />
              {request.mock === null && !lackedPrefix(request) && <DraftButton request={request} />}
            </span>
          )}
        </div>
      </header>
      <div class="scroll">
        {error && <p class="note bad">{error}</p>}
        {!request && (request === null || isGone) && <p class="note">This request is no longer in the journal.</p>}
        {request && row.isMiss && <Diagnosis request={request} channel={channel} />}
        {request && <Exchange request={request} />}
      </div>
    </aside>
  );
}
