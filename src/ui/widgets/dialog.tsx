import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { IconButton } from './icon-button.tsx';

interface Props {
  title: string;
  isWide?: boolean;
  onClose(): void;
  /** Also called on Ctrl+Enter, since Enter in a text area inserts a new line. */
  onSubmit?(): void;
  children: ComponentChildren;
}

/** A modal dialog that is open while it is rendered. The browser traps the focus, and restores it afterwards. */
export function Dialog({ title, isWide, onClose, onSubmit, children }: Props): JSX.Element {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('[data-focus]')?.focus();
    return () => dialog?.close();
  }, []);
  const intercept = (event: Event, action: (() => void) | undefined): void => {
    event.preventDefault();
    event.stopPropagation();
    action?.();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    // By default, the browser closes the dialog on a second Escape, even if `onClose` wants to keep it open.
    if (event.key === 'Escape') intercept(event, onClose);
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) intercept(event, onSubmit);
  };
  return (
    <dialog
      ref={ref}
      class={isWide ? 'wide' : undefined}
      aria-labelledby={titleId}
      onKeyDown={onKeyDown}
      onCancel={(event) => event.target === ref.current && intercept(event, onClose)}
    >
      <form onSubmit={(event) => intercept(event, onSubmit)}>
        <header>
          <h2 id={titleId}>{title}</h2>
          <IconButton icon="close" label="Close" onClick={onClose} />
        </header>
        {children}
      </form>
    </dialog>
  );
}
