import type { JSX } from 'preact';
import { showCount } from '../text/units.ts';
import { linesOf } from './message.ts';

const MAX_LINES = 200;

interface Props {
  title: string;
  fields?: Record<string, string | string[]>;
}

export function Fields({ title, fields }: Props): JSX.Element | null {
  const lines = linesOf(fields);
  if (lines.length === 0) return null;
  return (
    <details open>
      <summary>
        {title} <span class="faint">{showCount(lines.length)}</span>
      </summary>
      <dl class="fields">
        {lines.slice(0, MAX_LINES).map(([name, value]) => (
          <>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </>
        ))}
      </dl>
      {lines.length > MAX_LINES && <p class="faint">and {showCount(lines.length - MAX_LINES)} more</p>}
    </details>
  );
}
