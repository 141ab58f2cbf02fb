import type { Mismatch } from '../rules/condition.ts';
import { DISTANCE } from '../rules/distance.ts';
import type { Mock } from './mock.ts';

export const MODES = ['mock', 'forward', 'record', 'bypass'] as const;
export type Mode = (typeof MODES)[number];

export function isUsedIn(mode: Mode, { isRecorded }: Mock): boolean {
  return mode !== 'bypass' && !(isRecorded && mode === 'record');
}

export function whyNotUsedIn(mode: Mode, mock: Mock): Mismatch[] {
  if (isUsedIn(mode, mock)) return [];
  const rule = mode === 'record' ? 'recorded in this run (mode)' : 'no mock is used (mode)';
  return [{ rule, expected: 'another mode', got: `"${mode}"`, distance: DISTANCE.lifetime }];
}
