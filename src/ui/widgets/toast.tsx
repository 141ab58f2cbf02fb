import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { messageOf } from '../api/call.ts';
import { useWatched, Watched } from '../state/watched.ts';
import { IconButton } from './icon-button.tsx';

type Tone = 'good' | 'warn' | 'bad';

const SHOWN_MS = 2500;
const shown = new Watched<{ text: string; tone: Tone } | undefined>(undefined);

export function tell(text: string, tone: Tone = 'good'): void {
  shown.value = { text, tone };
}

export const tellError = (error: unknown): void => tell(messageOf(error), 'bad');

export function tellDone(text: string, warning: string | undefined): void {
  tell(warning ? `${text} Warning: ${warning}` : text, warning ? 'warn' : 'good');
}

function dismiss(): void {
  shown.value = undefined;
}

/** Good news goes by itself. A warning or an error stays until it is dismissed. */
export function Toast(): JSX.Element {
  const toast = useWatched(shown);
  useEffect(() => {
    const timer = toast?.tone === 'good' ? window.setTimeout(dismiss, SHOWN_MS) : undefined;
    return () => window.clearTimeout(timer);
  }, [toast]);
  return (
    <div role="status">
      {toast && (
        <div class={`toast ${toast.tone}`}>
          <span>{toast.text}</span>
          <IconButton icon="close" label="Dismiss" onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
