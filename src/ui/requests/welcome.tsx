import type { JSX } from 'preact';
import type { ListScopesResult } from '../../client/generated.ts';
import { hasToken, scopePrefix } from '../api/call.ts';
import { linkTo } from '../state/page-location.ts';
import { useConnection } from '../state/use-connection.ts';
import { usePolling } from '../state/use-polling.ts';
import { plural } from '../text/units.ts';
import { CopyButton } from '../widgets/copy-button.tsx';
import { quote } from './curl.ts';

const SCOPES_SHOWN = 5;

function Command({ title, command }: { title: string; command: string }): JSX.Element {
  return (
    <section>
      <div class="heading">
        <h3>{title}</h3>
        <CopyButton label="Copy" text={() => command} isQuiet />
      </div>
      <pre class="code">{command}</pre>
    </section>
  );
}

/** Links to the scopes that have requests. Their requests are not in the channel's journal, which would look idle. */
function BusyScopes(): JSX.Element | null {
  const connection = useConnection();
  const { value } = usePolling(() => connection.channelJson<ListScopesResult>('scopes'));
  const busy = value?.scopes.filter(({ requests }) => requests > 0) ?? [];
  if (busy.length === 0) return null;
  return (
    <p class="note info scope-links">
      {plural(busy.length, 'scope has requests of its own:', 'scopes have requests of their own:')}
      {busy.slice(-SCOPES_SHOWN).map(({ name }) => (
        <a href={linkTo({ scope: name })}>{name}</a>
      ))}
    </p>
  );
}

export function Welcome(): JSX.Element {
  const { scope } = useConnection();
  const base = location.origin + scopePrefix(scope);
  const definition = '{"route": "GET /hello", "response": {"json": {"hello": "world"}}}';
  const register = [
    `curl ${quote(`${base}/api/mock/hello`)}`,
    ...(hasToken() ? ['-H "Authorization: Bearer $MOCKPORT_TOKEN"'] : []),
    `-d ${quote(definition)}`,
  ];
  return (
    <div class="welcome">
      <h2>No requests yet</h2>
      <p>
        Give the code under test <code>{base}/mock</code> as its base URL, and its requests appear here as they come. Or
        try it from a terminal.
      </p>
      {scope === null && <BusyScopes />}
      <Command title="Register a mock" command={register.join(' \\\n  ')} />
      <Command title="Call it" command={`curl ${quote(`${base}/mock/hello`)}`} />
    </div>
  );
}
