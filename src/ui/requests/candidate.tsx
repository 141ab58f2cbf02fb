import type { ComponentChild, JSX } from 'preact';
import type { ExplainResult } from '../../client/generated.ts';
import { MockLink } from '../mocks/mock-link.tsx';
import { plural } from '../text/units.ts';

const MISMATCHES_SHOWN = 8;

const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}]+|./gsu) ?? [];

/** Highlights the words of `text` that lie between the prefix and the suffix that it shares with `other`. */
function markDifference(text: string, other: string): ComponentChild[] {
  const [words, others] = [wordsOf(text), wordsOf(other)];
  const most = Math.min(words.length, others.length);
  let [head, tail] = [0, 0];
  while (head < most && words[head] === others[head]) head++;
  while (head + tail < most && words.at(-1 - tail) === others.at(-1 - tail)) tail++;
  const end = words.length - tail;
  return [
    words.slice(0, head).join(''),
    end > head && <mark>{words.slice(head, end).join('')}</mark>,
    words.slice(end).join(''),
  ];
}

/** Shows a mock that a request did not match, with what each failed rule expected and got. */
export function Candidate({ candidate }: { candidate: ExplainResult['candidates'][number] }): JSX.Element {
  const { id, mismatches = [], reasons } = candidate;
  return (
    <article class="candidate">
      <div class="heading">
        <MockLink id={id} />
        {mismatches.length > 0 && <span class="faint">{plural(mismatches.length, 'difference')}</span>}
      </div>
      {mismatches.length === 0 && reasons.map((reason) => <p class="rule">{reason}</p>)}
      {mismatches.slice(0, MISMATCHES_SHOWN).map(({ rule, expected, got, hint }) => (
        <>
          <p class="rule">{rule}</p>
          <dl class="diff">
            <dt class="expected">expected</dt>
            <dd class="expected">{markDifference(expected, got)}</dd>
            <dt class="got">got</dt>
            <dd class="got">{markDifference(got, expected)}</dd>
          </dl>
          {hint && <p class="rule warn">Hint: {hint}</p>}
        </>
      ))}
      {mismatches.length > MISMATCHES_SHOWN && <p class="rule">and {mismatches.length - MISMATCHES_SHOWN} more</p>}
    </article>
  );
}
