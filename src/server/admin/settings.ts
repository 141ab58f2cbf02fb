import { parsing, ValidationError } from '../../lib/schema/validation-error.ts';
import { TOKEN } from '../../lib/text/token.ts';
import type { Settings } from '../../mocks/settings.ts';
import { checkFieldName } from '../../outbound/recording/field-names.ts';
import { checkIgnoredField } from '../../outbound/recording/ignored.ts';
import { type AllowList, allowedUrl } from '../../responses/outbound-url.ts';

/** Checks what the settings' schema cannot, and returns the changes to apply. Throws a `ValidationError`. */
export function checkSettings(changes: Partial<Settings>, allowList: AllowList): Partial<Settings> {
  if (changes.forwardTo) allowedUrl(changes.forwardTo, '/forwardTo', allowList);
  for (const [index, field] of changes.recordIgnore?.entries() ?? [])
    parsing(`/recordIgnore/${index}`, 'not a valid JSONPath', () => checkIgnoredField(field));
  for (const key of ['recordKeep', 'recordRedact'] as const)
    for (const [index, name] of changes[key]?.entries() ?? [])
      parsing(`/${key}/${index}`, 'not a plain path', () => checkFieldName(name));
  const badHeader = changes.recordHeaders?.findIndex((name) => !TOKEN.test(name)) ?? -1;
  if (badHeader !== -1)
    throw ValidationError.at(`/recordHeaders/${badHeader}`, 'must be the name of one header, such as X-Tenant');
  return changes.forwardTo === '' ? { ...changes, forwardTo: null } : changes;
}
