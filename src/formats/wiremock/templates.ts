import { parseHttpUrl } from '../../request/address.ts';
import type { WireMockOptions } from '../../responses/wiremock-options.ts';
import type { Field } from '../common/field.ts';
import type { ImportContext, Warn } from '../translation.ts';

/** Spring Cloud Contract lists itself as a transformer in every stub, for the template helpers that it adds. */
const KNOWN_TRANSFORMERS = ['response-template', 'spring-cloud-contract'];

export const hasTags = (text: string): boolean => text.includes('{{');

export function isTemplated(response: Field, { wiremockTemplates }: ImportContext, warn: Warn): boolean {
  const transformers = response.get('transformers')?.items() ?? [];
  for (const transformer of transformers) {
    if (!KNOWN_TRANSFORMERS.includes(transformer.text()))
      warn(
        transformer,
        'this transformer is Java code, so it is passed over, as WireMock does without it; write it as a plugin',
      );
  }
  return wiremockTemplates || transformers.some((transformer) => transformer.text() === KNOWN_TRANSFORMERS[0]);
}

/** Returns the options that a WireMock template needs besides its text. */
export function templateOptions(parameters: Field | undefined, urlPathTemplate: string | undefined): WireMockOptions {
  return {
    ...(parameters && { parameters: parameters.value }),
    ...(urlPathTemplate !== undefined && { urlPathTemplate }),
  };
}

/** Explains why a proxy's or a webhook's URL is unusable. A templated origin is checked only once it is rendered. */
export function whyNotCallable(url: string, isTemplate: boolean): string | undefined {
  try {
    if (!isTemplate || !/^[^/?#]*(?:\/\/[^/?#]*)?\{\{/.test(url)) parseHttpUrl(url);
    return undefined;
  } catch (error) {
    return `not a URL that can be called: ${(error as Error).message}`;
  }
}
