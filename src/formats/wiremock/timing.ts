import type { ResponseDefinition } from '../../responses/definition.ts';
import { MAX_DELAY_MS, Z_99 } from '../../responses/delay.ts';
import { dribbleOf } from '../../responses/wiremock-body.ts';
import { type Dribble, MAX_CHUNKS } from '../../responses/wiremock-options.ts';
import type { Field } from '../common/field.ts';

// Translates WireMock's delays, and `chunkedDribbleDelay`, which sends a body slowly in chunks.

/** WireMock treats a negative delay as none, and authors write the largest integer for an endless delay. */
const bounded = (milliseconds: number): number => Math.min(Math.max(0, milliseconds), MAX_DELAY_MS);
const numberAt = (field: Field, key: string): number => field.get(key)?.number() ?? 0;

function logNormal(fixed: number, distribution: Field): ResponseDefinition['delayMs'] {
  distribution.allowOnly(['type', 'median', 'sigma', 'maxValue']);
  const [median, cap] = [numberAt(distribution, 'median'), distribution.get('maxValue')?.number()];
  if (median <= 0 || fixed === MAX_DELAY_MS) return fixed;
  const p99 = Math.max(median, Math.round(median * Math.exp(Z_99 * Math.abs(numberAt(distribution, 'sigma')))));
  return {
    median: bounded(fixed + median),
    p99: bounded(fixed + p99),
    ...(fixed > 0 && { min: fixed }),
    ...(cap !== undefined && { max: bounded(fixed + cap) }),
  };
}

export function delayOf(fixedDelay: number, distribution: Field | undefined): ResponseDefinition['delayMs'] {
  const [fixed, type] = [bounded(fixedDelay), distribution?.require('type')];
  if (!distribution || !type) return fixed || undefined;
  const plus = (key: string): number => bounded(fixed + numberAt(distribution, key));
  if (type.text() === 'fixed') return plus('milliseconds');
  if (type.text() === 'uniform') return { min: plus('lower'), max: plus('upper') };
  return type.text() === 'lognormal' ? logNormal(fixed, distribution) : type.refuse('must be "uniform" or "lognormal"');
}

export function dribbleIn(response: Field): Dribble | undefined {
  const field = response.get('chunkedDribbleDelay');
  return (
    field && {
      numberOfChunks: Math.min(Math.max(1, Math.trunc(numberAt(field, 'numberOfChunks'))), MAX_CHUNKS),
      totalDuration: Math.trunc(bounded(numberAt(field, 'totalDuration'))),
    }
  );
}

export function inChunks(bytes: Buffer, dribble: Dribble): ResponseDefinition {
  const { parts, delayMs } = dribbleOf(bytes, dribble);
  return { chunks: parts.map((part) => ({ base64: part.toString('base64'), delayMs })) };
}
