import type { Json } from '../../lib/json/value.ts';
import type { Field } from '../field.ts';
import type { Warn } from '../translation.ts';
import type { Checker } from './checker.ts';
import { Sampler, type Strategy, TURNS } from './sampler.ts';
import type { Schemas } from './schemas.ts';

/** The state that all samples of one description share. */
export interface Sampling {
  schemas: Schemas;
  checker: Checker;
  isRealistic: boolean;
}

/** A sample of a schema with more definitions is repaired at once, since a minimal retry would lose too much. */
const MAX_RETRIED_DEFINITIONS = 60;

/**
 * Returns a value that satisfies a schema, the same in every run. The first attempts are quick, and are checked only as
 * a whole. If none fits, each part is checked as it is generated. `name` is the header's name in a header's sample.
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
    // Another attempt helps only if the sample failed by chance.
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
