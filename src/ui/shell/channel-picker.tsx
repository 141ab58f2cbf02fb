import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ListChannelsResult } from '../../client/generated.ts';
import { linkTo } from '../state/page-location.ts';
import { Dialog } from '../widgets/dialog.tsx';
import { PickerButton } from './picker-button.tsx';

/** Lists the channels as links. Each channel has its own port and rejects calls from the pages of the others. */
export function ChannelPicker({ channels, current }: ListChannelsResult): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const [typed, setTyped] = useState<Record<number, string>>({});
  const pagePort = Number(location.port || (location.protocol === 'https:' ? 443 : 80));
  const shift = pagePort - (channels.find(({ name }) => name === current)?.port ?? pagePort);
  return (
    <>
      <PickerButton label="Channel" value={current} onClick={() => setOpen(true)} />
      {isOpen && (
        <Dialog title="Channels" onClose={() => setOpen(false)}>
          {shift !== 0 && (
            <p class="note info">
              You reach this server through a port mapping. These ports assume that the others are mapped alike; change
              them if they are not.
            </p>
          )}
          <ul class="options">
            {channels.map(({ name, port }) => {
              const outer = typed[port] ?? String(port + shift);
              const isCurrent = name === current;
              return (
                <li key={name}>
                  <a
                    href={`${location.protocol}//${location.hostname}:${Number(outer)}/ui${linkTo(isCurrent ? {} : { scope: null })}`}
                    aria-current={isCurrent}
                    data-focus={isCurrent || undefined}
                    onClick={() => setOpen(false)}
                  >
                    <b>{name}</b>
                    <span class="faint">{shift === 0 ? `port ${port}` : `port ${port}, mapped to`}</span>
                  </a>
                  {shift !== 0 && (
                    <input
                      type="number"
                      aria-label={`Outer port of ${name}`}
                      value={outer}
                      onInput={({ currentTarget }) => setTyped({ ...typed, [port]: currentTarget.value })}
                    />
                  )}
                </li>
              );
            })}
          </ul>
        </Dialog>
      )}
    </>
  );
}
