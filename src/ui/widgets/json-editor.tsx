import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import type { Problem } from '../../client/generated.ts';
import { type Span, spanOf } from '../text/json.ts';
import { highlight, MAX_HIGHLIGHTED } from './highlight.tsx';

interface Props {
  label: string;
  text: string;
  errors: Problem['errors'];
  onInput(text: string): void;
}

/** Indents a new line like the previous one, and deeper after a bracket. Tab is left alone, to move the focus. */
function keepIndent(event: KeyboardEvent): void {
  if (event.key !== 'Enter' || event.ctrlKey || event.metaKey || event.isComposing) return;
  const { value, selectionStart } = event.target as HTMLTextAreaElement;
  const line = value.slice(value.lastIndexOf('\n', selectionStart - 1) + 1, selectionStart);
  const indent = (/^ */.exec(line)?.[0] ?? '') + (/[[{]$/.test(line) ? '  ' : '');
  // Unlike setting the value, `execCommand` keeps the undo history.
  if (document.execCommand('insertText', false, `\n${indent}`)) event.preventDefault();
}

/** A text area over a highlighted copy of its text, in which each error is marked at the line of its field. */
export function JsonEditor({ label, text, errors, onInput }: Props): JSX.Element {
  const area = useRef<HTMLTextAreaElement>(null);
  const marks = useMemo(
    () =>
      errors.map((error) => {
        const span = spanOf(text, error.pointer);
        return { ...error, span, line: text.slice(0, span.offset).split('\n').length };
      }),
    [errors, text],
  );
  const select = ({ offset, length }: Span): void => {
    area.current?.setSelectionRange(offset, offset + length);
    area.current?.focus();
  };
  useLayoutEffect(() => area.current?.setSelectionRange(0, 0), []);
  useLayoutEffect(() => {
    if (marks[0]) select(marks[0].span);
    area.current?.parentElement?.querySelector('.wrong')?.scrollIntoView({ block: 'nearest' });
  }, [errors]);
  const isPlain = text.length > MAX_HIGHLIGHTED;
  return (
    <>
      <div class={isPlain ? 'editor plain' : 'editor'}>
        <div class="sheet">
          <div class="lines" aria-hidden="true">
            {!isPlain &&
              text.split('\n').map((line, index) => {
                const mark = marks.find((other) => other.line === index + 1);
                return (
                  <div class={mark && 'wrong'}>
                    {highlight(line)}
                    {mark && <span class="line-error">{mark.message}</span>}
                  </div>
                );
              })}
          </div>
          <textarea
            ref={area}
            aria-label={label}
            aria-invalid={errors.length > 0}
            data-focus
            spellcheck={false}
            autocapitalize="off"
            value={text}
            onKeyDown={keepIndent}
            onInput={({ currentTarget }) => onInput(currentTarget.value)}
          />
        </div>
      </div>
      {marks.length > 0 && (
        <ul class="note bad errors" role="alert">
          {marks.map(({ pointer, message, span, line }) => (
            <li>
              <button type="button" class="link" onClick={() => select(span)}>
                Line {line}
              </button>{' '}
              <code>{pointer}</code> {message}
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
