import type { ResponseDefinition } from '../../responses/definition.ts';
import { Z_99 } from '../../responses/delay.ts';
import type { Field } from '../field.ts';

const MAX_CHUNKS = 10_000;

export function delayOf(fixed: number, spread: Field | undefined): ResponseDefinition['delayMs'] {
  const type = spread?.need('type');
  if (!spread || !type) return fixed || undefined;
  if (type.text() === 'fixed') return fixed + spread.need('milliseconds').number();
  if (type.text() === 'uniform')
    return { min: fixed + spread.need('lower').number(), max: fixed + spread.need('upper').number() };
  if (type.text() !== 'lognormal') type.refuse('must be "uniform" or "lognormal"');
  if (fixed > 0) spread.refuse('a log-normal delay cannot be added to a fixed one');
  spread.allow(['type', 'median', 'sigma']);
  const median = spread.need('median').number();
  return { median, p99: Math.round(median * Math.exp(Z_99 * spread.need('sigma').number())) };
}

export function dribbled(bytes: Buffer, dribble: Field): ResponseDefinition {
  const count = Math.max(1, Math.min(dribble.need('numberOfChunks').number(), bytes.length, MAX_CHUNKS));
  const [size, delayMs] = [
    Math.floor(bytes.length / count),
    Math.floor(dribble.need('totalDuration').number() / count),
  ];
  const pieceAt = (index: number): Buffer =>
    bytes.subarray(index * size, index === count - 1 ? undefined : (index + 1) * size);
  return {
    chunks: Array.from({ length: count }, (_, index) => ({ base64: pieceAt(index).toString('base64'), delayMs })),
  };
}
