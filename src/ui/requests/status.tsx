import type { JSX } from 'preact';
import type { Row } from '../state/rows.ts';

export function Status({ row: { status, isMiss, isPending } }: { row: Row }): JSX.Element {
  if (status === 0) return <span class="status faint">{isPending ? '…' : '–'}</span>;
  const tone = isMiss || status >= 500 ? 'bad' : status >= 400 ? 'warn' : status >= 300 ? 'info' : 'good';
  return <span class={`status ${tone}`}>{status}</span>;
}
