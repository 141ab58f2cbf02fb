import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { useShortcuts } from '../state/use-shortcuts.ts';

interface Props {
  label: string;
  placeholder: string;
  value: string;
  onInput(value: string): void;
}

export function FilterBox({ label, placeholder, value, onInput }: Props): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useShortcuts({ '/': () => input.current?.select() });
  return (
    <div class="filter">
      <input
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts="/"
        placeholder={placeholder}
        spellcheck={false}
        value={value}
        onInput={({ currentTarget }) => onInput(currentTarget.value)}
      />
      <kbd>/</kbd>
    </div>
  );
}
