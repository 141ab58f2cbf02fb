import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { messageOf } from '../api/call.ts';
import { Observable, useObservable } from '../state/observable.ts';
import { IconButton } from './icon-button.tsx';

const SHOWN_MS = 2500;
const shown = new Observable<{ text: string; tone: 'good' | 'warn' | 'bad' } | undefined>(undefined);

export function toastError(error: unknown): void {
  shown.value = { text: messageOf(error), tone: 'bad' };
}

export function toastSuccess(text: string, warning?: string): void {
  shown.value = warning ? { text: `${text} Warning: ${warning}`, tone: 'warn' } : { text, tone: 'good' };
}

function dismiss(): void {
  shown.value = undefined;
}

/** Shows the latest message. A success disappears by itself, and a warning or an error stays until it is dismissed. */
export function Toast(): JSX.Element {
  const toast = useObservable(shown);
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
