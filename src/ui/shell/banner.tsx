import type { JSX } from 'preact';
import { useObservable } from '../state/observable.ts';
import { linkTo } from '../state/page-location.ts';
import { useConnection } from '../state/use-connection.ts';

/** Warns that the page is out of date, because the connection is lost or the scope does not exist. */
export function Banner(): JSX.Element | null {
  const connection = useConnection();
  const state = useObservable(connection.state);
  const isAbsent = useObservable(connection.isAbsent);
  if (state === 'lost') {
    return (
      <p class="banner note bad" role="alert">
        <b>Reconnecting…</b> {connection.whyLost}
      </p>
    );
  }
  if (!isAbsent) return null;
  return (
    <p class="banner note warn" role="status">
      The scope “{connection.scope}” has been dropped, or is not made yet. The page follows it once it is used.{' '}
      <a href={linkTo({ scope: null })}>Go to the channel</a>
    </p>
  );
}
