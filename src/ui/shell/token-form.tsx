import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ApiError, call, messageOf, setToken } from '../api/call.ts';
import { useConnection } from '../state/use-connection.ts';
import { Field } from '../widgets/field.tsx';

const WRONG = 'That is not this server’s token.';

export function TokenForm(): JSX.Element {
  const connection = useConnection();
  const input = useRef<HTMLInputElement>(null);
  const [error, setError] = useState<string>();
  useLayoutEffect(() => input.current?.focus(), []);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    const token = input.current?.value.trim() ?? '';
    // A token with other characters could not be sent in a header.
    if (!/^[!-~\xa1-\xff]+$/.test(token)) return setError(WRONG);
    setToken(token);
    try {
      await call(null, 'channels');
      connection.open();
    } catch (failure) {
      setError(failure instanceof ApiError && failure.status === 401 ? WRONG : messageOf(failure));
    }
  }

  return (
    <main class="empty">
      <form class="token" onSubmit={submit}>
        <h1>
          <img src="/ui/icon.svg" alt="" width={20} height={20} />
          Mockport
        </h1>
        <p class="faint">
          This server was started with <code>--token</code>. The page keeps the token until you close this tab.
        </p>
        <Field label="Token" error={error}>
          <input ref={input} type="password" autocomplete="off" required />
        </Field>
        <button type="submit" class="primary">
          Connect
        </button>
      </form>
    </main>
  );
}
