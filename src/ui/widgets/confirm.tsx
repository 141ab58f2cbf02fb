import type { JSX } from 'preact';
import { Observable, useObservable } from '../state/observable.ts';
import { Dialog } from './dialog.tsx';

interface Question {
  title: string;
  detail: string;
  /** The label of the button that confirms. */
  action: string;
}

const asked = new Observable<(Question & { answer(isYes: boolean): void }) | undefined>(undefined);

export function askToConfirm(question: Question): Promise<boolean> {
  return new Promise((resolve) => {
    const answer = (isYes: boolean): void => {
      asked.value = undefined;
      resolve(isYes);
    };
    asked.value = { ...question, answer };
  });
}

export function Confirmation(): JSX.Element | null {
  const question = useObservable(asked);
  if (!question) return null;
  const { title, detail, action, answer } = question;
  return (
    <Dialog title={title} onClose={() => answer(false)}>
      <p>{detail}</p>
      <footer>
        <button type="button" data-focus onClick={() => answer(false)}>
          Cancel
        </button>
        <button type="button" class="danger" onClick={() => answer(true)}>
          {action}
        </button>
      </footer>
    </Dialog>
  );
}
