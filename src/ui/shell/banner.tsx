import type { JSX } from 'preact';
import { linkTo } from '../state/place.ts';
import { useConnection } from '../state/use-connection.ts';
import { useWatched } from '../state/watched.ts';

/** Says so when what is on the page is not what the server has. */
export function Banner(): JSX.Element | null {
  const connection = useConnection();
  const state = useWatched(connection.state);
  const isAbsent = useWatched(connection.isAbsent);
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
