import type { Json } from '../../lib/json/value.ts';
import type { Field } from '../field.ts';
import type { Warn } from '../translation.ts';
import type { Checker } from './checker.ts';
import { Sampler, type Strategy, TURNS } from './sampler.ts';
import type { Schemas } from './schemas.ts';

/** What the samples of one document are made with. */
export interface Sampling {
  schemas: Schemas;
  checker: Checker;
  isRealistic: boolean;
}

/** A sample of a larger schema would lose too much if it started over with less, so it is repaired at once. */
const MAX_RETRIED_DEFINITIONS = 60;

/**
 * A value that satisfies a schema, the same in every run. Quick tries come first, and are only checked as a whole. If
 * none fits, each part is checked as it is made. `name` is that of a header.
 */
export function sampleOf(field: Field, sampling: Sampling, warn: Warn, name = ''): Json {
  const { schemas, checker } = sampling;
  const schema = schemas.convert(field);
  const attempt = (strategy: Strategy): Json | undefined => new Sampler(sampling, strategy).sample(schema, name);
  let first: Json | undefined;
  for (let turn = 0; turn < TURNS; turn++) {
    const sampler = new Sampler(sampling, { turn });
    const value = sampler.sample(schema, name);
    if (value === undefined) continue;
    if (checker.fits(schema, value)) return value;
    // Starting over only helps a sample that has missed by chance.
    const needsRepair =
      first === undefined && (sampler.isCertain || schemas.reachesMoreThan(schema, MAX_RETRIED_DEFINITIONS));
    first ??= value;
    if (needsRepair) break;
  }
  for (let turn = 0; first !== undefined && turn < TURNS; turn++) {
    const value = attempt({ turn, checksParts: true });
    if (value !== undefined && checker.fits(schema, value)) return value;
  }
  warn(field, 'no value was found that fits it in full; give an example');
  return first ?? attempt({ turn: 1, isLastResort: true }) ?? {};
}
