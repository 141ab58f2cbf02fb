import type { JSX } from 'preact';
import { Icon } from './icon.tsx';
import { toastError, toastSuccess } from './toast.tsx';

/** The fallback for plain HTTP on a host other than localhost, where the Clipboard API is missing. */
function copyByCommand(text: string): void {
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  if (!isCopied) throw new Error('The browser does not let this page copy.');
}

async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    copyByCommand(text);
  }
}

interface Props {
  label: string;
  text(): string;
  warning?: string;
  isQuiet?: boolean;
}

export function CopyButton({ label, text, warning, isQuiet }: Props): JSX.Element {
  const onClick = (): void => void copy(text()).then(() => toastSuccess('Copied.', warning), toastError);
  return (
    <button type="button" class={isQuiet ? 'quiet small' : undefined} onClick={onClick}>
      <Icon name="copy" />
      {label}
    </button>
  );
}
