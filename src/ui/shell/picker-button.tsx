import type { ComponentChildren, JSX } from 'preact';
import { Icon } from '../widgets/icon.tsx';

interface Props {
  label: string;
  value: string;
  isUnusual?: boolean;
  onClick(): void;
  children?: ComponentChildren;
}

export function PickerButton({ label, value, isUnusual, onClick, children }: Props): JSX.Element {
  return (
    <button type="button" class={isUnusual ? 'picker on' : 'picker'} aria-haspopup="dialog" onClick={onClick}>
      <span class="faint">{label}</span> <b>{value}</b> {children}
      <Icon name="down" />
    </button>
  );
}
