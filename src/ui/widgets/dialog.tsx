import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { IconButton } from './icon-button.tsx';

interface Props {
  title: string;
  isWide?: boolean;
  onClose(): void;
  /** Also on Ctrl+Enter, since Enter in a text area is a new line. */
  onSubmit?(): void;
  children: ComponentChildren;
}

/** Open for as long as it is rendered. The browser keeps the focus inside it, and gives it back. */
export function Dialog({ title, isWide, onClose, onSubmit, children }: Props): JSX.Element {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('[data-focus]')?.focus();
    return () => dialog?.close();
  }, []);
  const instead = (event: Event, action: (() => void) | undefined): void => {
    event.preventDefault();
    event.stopPropagation();
    action?.();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    // Left to the browser, a second Escape would close it whatever its owner says.
    if (event.key === 'Escape') instead(event, onClose);
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) instead(event, onSubmit);
  };
  return (
    <dialog
      ref={ref}
      class={isWide ? 'wide' : undefined}
      aria-labelledby={titleId}
      onKeyDown={onKeyDown}
      onCancel={(event) => event.target === ref.current && instead(event, onClose)}
    >
      <form onSubmit={(event) => instead(event, onSubmit)}>
        <header>
          <h2 id={titleId}>{title}</h2>
          <IconButton icon="close" label="Close" onClick={onClose} />
        </header>
        {children}
      </form>
    </dialog>
  );
}
