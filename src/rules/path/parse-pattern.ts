import { interner } from '../../lib/intern.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { quote } from '../../lib/text/quote.ts';
import { trimSlashes } from '../../request/path.ts';
import type { PatternStep } from '../condition.ts';

export interface Pattern {
  kind: 'pattern';
  steps: PatternStep[];
  /** True if the pattern ends in a tail (`*` or `*name`), which matches the rest of the path. */
  open: boolean;
  tailName: string | undefined;
}

/** A colon after a letter, a digit or a brace is literal, as in `/v1/jobs:cancel`. */
const CAPTURE = /\{([^{}]*)\}|(?<![\p{L}\p{N}}]):([\p{L}_][\p{L}\p{N}_]*)/u;
const BRACED_NAME = /^[\p{L}\p{N}_$][\p{L}\p{N}_$.-]*$/u;

/** Throws a `SyntaxError` that says what to write instead. */
export function parsePattern(text: string): Pattern {
  if (/^[a-z][a-z\d+.-]*:\/\//i.test(text)) throw new SyntaxError('give the path alone, without a scheme or host');
  if (text.includes('?')) {
    throw new SyntaxError('it cannot hold a query; match that with queryEquals, or write %3F for a literal "?"');
  }
  const segments = trimSlashes(text.split('/'));
  const [tail, tailName] = /^\*([\p{L}_][\p{L}\p{N}_]*)?$/u.exec(segments.at(-1) ?? '') ?? [];
  const open = tail !== undefined;
  // Slashes before the tail are dropped, since they would be trailing slashes when the tail is empty.
  const steps = (open ? trimSlashes(segments.slice(0, -1)) : segments).map((text) =>
    shared(text, () => parseStep(text)),
  );
  return { kind: 'pattern', steps, open, tailName };
}

const shared = interner<PatternStep>();

function parseStep(segment: string): PatternStep {
  const pieces = segment.split(CAPTURE);
  const literals = pieces.filter((_piece, index) => index % 3 === 0);
  const names = pieces.filter((piece, index) => index % 3 !== 0 && piece !== undefined);
  const badName = names.find((name) => !BRACED_NAME.test(name));
  if (badName !== undefined) {
    throw new SyntaxError(`${quote(`{${badName}}`)} is no capture; write {name}, and narrow it with paramMatches`);
  }
  if (literals.some((text) => text.includes('*'))) {
    throw new SyntaxError(
      '"*" can only be the whole last segment; use :name for one segment, or %2A for a literal "*"',
    );
  }
  if (literals.some((text) => /[{}]/.test(text))) {
    throw new SyntaxError(`${quote(segment)} has an unpaired brace; write %7B or %7D for a literal one`);
  }
  if (literals.slice(1, -1).includes('')) {
    throw new SyntaxError(`${quote(segment)} has two captures with no text between them`);
  }
  return names.length === 0 ? percentDecode(segment) : { literals: literals.map(percentDecode), names };
}
