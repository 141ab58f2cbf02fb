import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatJson, isJson } from '../text/json.ts';
import { showBytes, showCount } from '../text/units.ts';
import { CopyButton } from '../widgets/copy-button.tsx';
import { download } from '../widgets/download.ts';
import { highlight } from '../widgets/highlight.tsx';
import { bytesOf, headerOf, type Message, textOf } from './message.ts';

/** A longer text is summarized, with a preview of its beginning. */
const MAX_WHOLE = 100_000;
const PREVIEW = 1000;
const DUMP_ROWS = 8;
const DUMP_WIDTH = 12;

function hexDump(bytes: Uint8Array): string {
  const rows = Array.from({ length: Math.min(DUMP_ROWS, Math.ceil(bytes.length / DUMP_WIDTH)) }, (_row, index) => {
    const row = [...bytes.subarray(index * DUMP_WIDTH, (index + 1) * DUMP_WIDTH)];
    const hex = row.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
    return `${hex.padEnd(3 * DUMP_WIDTH)} ${String.fromCharCode(...row).replace(/[^ -~]/g, '.')}`;
  });
  return rows.join('\n');
}

interface BodyView {
  bytes: Uint8Array<ArrayBuffer>;
  text?: string;
  formatted?: string;
  /** Describes a body that is not shown in full. */
  summary?: string;
}

function viewOf(message: Message): BodyView {
  const [bytes, text] = [bytesOf(message), textOf(message)];
  if (text === undefined) {
    const about = ['Binary', headerOf(message, 'content-type'), headerOf(message, 'content-encoding')].filter(Boolean);
    const rest = bytes.length > DUMP_ROWS * DUMP_WIDTH ? ` These are its first ${DUMP_ROWS * DUMP_WIDTH} bytes.` : '';
    return { bytes, summary: `${about.join(', ')}.${rest}` };
  }
  if (text.length > MAX_WHOLE) {
    return { bytes, text, summary: `Too long to show. These are its first ${showCount(PREVIEW)} characters.` };
  }
  return { bytes, text, formatted: isJson(text) ? formatJson(text) : undefined };
}

export function Body({ message, name }: { message: Message; name: string }): JSX.Element {
  const { bytes, text, formatted, summary } = useMemo(() => viewOf(message), [message]);
  const [isRaw, setRaw] = useState(false);
  const content = useMemo(() => {
    if (text === undefined) return hexDump(bytes);
    return summary ? text.slice(0, PREVIEW) : formatted && !isRaw ? highlight(formatted) : text;
  }, [bytes, isRaw]);
  if (bytes.length === 0) {
    const isKept = !message.bodyTruncated && (message.body ?? message.bodyBase64) !== undefined;
    return <p class="faint">{isKept ? 'No body' : 'The journal has no body for it.'}</p>;
  }
  return (
    <div class="body">
      <div class="heading">
        <h4>
          Body <span class="faint">{showBytes(bytes.length)}</span>
          {message.bodyTruncated && <span class="badge warn">cut short in the journal</span>}
        </h4>
        {formatted && formatted !== text && (
          <button type="button" class="quiet small" aria-pressed={isRaw} onClick={() => setRaw(!isRaw)}>
            As sent
          </button>
        )}
        {summary && (
          <button type="button" class="quiet small" onClick={() => download(`${name}.${text ? 'txt' : 'bin'}`, bytes)}>
            Save
          </button>
        )}
        {text && <CopyButton label="Copy" text={() => text} isQuiet />}
      </div>
      {summary && <p class="faint">{summary}</p>}
      <pre class={text === undefined ? 'code dump' : 'code'}>{content}</pre>
    </div>
  );
}
