import type { Json } from '../../../lib/json/value.ts';
import type { Field } from '../../common/field.ts';
import type { Warn } from '../../translation.ts';
import type { SchemaChecker } from '../schemas/checker.ts';
import type { SchemaConverter } from '../schemas/converter.ts';
import { ATTEMPTS, Sampler, type Strategy } from './sampler.ts';

/** The state that all samples of one description share. */
export interface SampleContext {
  schemas: SchemaConverter;
  checker: SchemaChecker;
  isRealistic: boolean;
}

/** A sample of a schema with more definitions is repaired at once, since a minimal retry would lose too much. */
const MAX_RETRIED_DEFINITIONS = 60;

/**
 * Returns a value that satisfies a schema, the same in every run. The first attempts are quick, and are checked only as
 * a whole. If none fits, each part is checked as it is generated. `name` is the header's name in a header's sample.
 */
export function sampleOf(field: Field, sampling: SampleContext, warn: Warn, name = ''): Json {
  const { schemas, checker } = sampling;
  const schema = schemas.convert(field);
  const sampleWith = (strategy: Strategy): Json | undefined => new Sampler(sampling, strategy).sample(schema, name);
  let first: Json | undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const sampler = new Sampler(sampling, { attempt });
    const value = sampler.sample(schema, name);
    if (sampler.isHopeless) break;
    if (value === undefined) continue;
    if (checker.fits(schema, value)) return value;
    // Another attempt helps only if the sample failed by chance.
    const needsRepair =
      first === undefined &&
      (sampler.isCertain || schemas.definitions.reachesMoreThan(schema, MAX_RETRIED_DEFINITIONS));
    first ??= value;
    if (needsRepair) break;
  }
  for (let attempt = 0; first !== undefined && attempt < ATTEMPTS; attempt++) {
    const value = sampleWith({ attempt, checksParts: true });
    if (value !== undefined && checker.fits(schema, value)) return value;
  }
  warn(field, 'no value was found that fits it in full; give an example');
  return first ?? sampleWith({ attempt: 1, isLastResort: true }) ?? {};
}
