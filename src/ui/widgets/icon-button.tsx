import type { JSX } from 'preact';
import { Icon, type IconName } from './icon.tsx';

interface Props {
  icon: IconName;
  /** The label for screen readers, since the button has no text. */
  label: string;
  title?: string;
  isSmall?: boolean;
  disabled?: boolean;
  onClick(): void;
}

export function IconButton({ icon, label, isSmall, ...rest }: Props): JSX.Element {
  return (
    <button type="button" class={isSmall ? 'quiet square small' : 'quiet square'} aria-label={label} {...rest}>
      <Icon name={icon} />
    </button>
  );
}
