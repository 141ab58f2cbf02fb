import type { JSX } from 'preact';
import { readSetting, writeSetting } from '../state/storage.ts';
import { IconButton } from '../widgets/icon-button.tsx';

const { dataset } = document.documentElement;
dataset.theme = readSetting('localStorage', 'theme') ?? '';

/** Switches the theme. Choosing the system's theme clears the setting, so that the page follows the system again. */
function toggle(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const next = (dataset.theme || system) === 'dark' ? 'light' : 'dark';
  dataset.theme = next === system ? '' : next;
  writeSetting('localStorage', 'theme', dataset.theme);
}

export function ThemeButton(): JSX.Element {
  return <IconButton icon="theme" label="Switch between light and dark" title="Light or dark" onClick={toggle} />;
}
