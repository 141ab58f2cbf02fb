import type { ComponentChildren, JSX } from 'preact';

interface Props {
  label: string;
  error?: string;
  children: ComponentChildren;
}

export function Field({ label, error, children }: Props): JSX.Element {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children
    <label class={error ? 'field invalid' : 'field'}>
      <span>{label}</span>
      {children}
      {error && <small role="alert">{error}</small>}
    </label>
  );
}
