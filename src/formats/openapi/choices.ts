import { mediaTypeOf } from '../../request/media-type.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import type { Rule } from '../../rules/condition.ts';
import { escapeRegex } from '../../text/regex.ts';
import type { Field } from '../field.ts';
import { asOne, not } from '../rules.ts';
import { type Variant, variantsOf } from './answers.ts';
import type { Operation } from './operation.ts';

/** One of an operation's mocks. Each but the first has one condition, and of those that hold the last wins. */
export interface Choice {
  /** Ends its id. */
  suffix: string;
  condition: Rule | undefined;
  response: ResponseDefinition;
}

const STATUS_FROM_PREFER = '{{lookup (match request.headers.prefer "code=\\W?([0-9]{3})") 1}}';

const prefers = (name: string, regex: string): Rule => ({
  type: 'headerMatches',
  name: 'Prefer',
  value: `(?:^|[,;\\s])${name}="?${regex}"?\\s*(?:[,;]|$)`,
});
const accepts = (mediaType = ''): Rule => ({
  type: 'headerContains',
  name: 'Accept',
  value: mediaTypeOf(mediaType),
  ignoreCase: true,
});

/** The most general first. */
const generality = (code: string): number => (code === 'default' ? 0 : /x/i.test(code) ? 1 : 2);
const firstStatus = (code: string): number => (code === 'default' ? 200 : Number(code.replace(/x/gi, '0')));

/** Without this, a code or an example that does not exist would silently get the usual answer. */
function refusal(codes: string[], examples: string[]): ResponseDefinition {
  const named = examples.length > 0 ? `, and the examples ${[...new Set(examples)].join(', ')}` : '';
  const detail = `Prefer names what this operation does not have. It has the codes ${codes.join(', ')}${named}.`;
  return {
    statusCode: 422,
    headers: { 'Content-Type': 'application/problem+json' },
    json: { title: 'Unprocessable Entity', status: 422, detail },
  };
}

export function choicesOf(operation: Operation): Choice[] {
  const declared = (operation.references.get(operation.field, 'responses')?.members() ?? []).filter(([code]) =>
    /^(?:[2-5](?:\d\d|xx)|default)$/i.test(code),
  );
  const success = (code: string): string => `${code.startsWith('2') ? 0 : code === 'default' ? 1 : 2}${code}`;
  const [main] = declared.toSorted(([a], [b]) => (success(a) < success(b) ? -1 : 1));
  if (!main) return [{ suffix: '', condition: undefined, response: { statusCode: 200 } }];

  const variantsFor = ([code, field]: [string, Field]): Variant[] =>
    variantsOf(field, firstStatus(code), code === main[0], operation);
  const all = declared
    .sort(([a], [b]) => generality(a) - generality(b))
    .map((one) => ({ code: one[0], variants: variantsFor(one) }));
  const [usual, ...others] = all.flatMap(({ code, variants }) => (code === main[0] ? variants : [])) as [
    Variant,
    ...Variant[],
  ];
  const usually = ({ response }: Variant): ResponseDefinition => ({ statusCode: firstStatus(main[0]), ...response });
  const examples = all.flatMap(({ variants }) => variants.flatMap(({ example }) => example ?? []));
  const choices: Choice[] = [
    { suffix: '', condition: undefined, response: usually(usual) },
    ...others
      .filter(({ mediaType }) => mediaType !== usual.mediaType && !mediaType?.includes('*'))
      .map((variant) => ({
        suffix: `-${mediaTypeOf(variant.mediaType ?? '').replace(/\W+/g, '-')}`,
        condition: asOne([accepts(variant.mediaType), not(accepts(usual.mediaType))]),
        response: usually(variant),
      })),
    {
      suffix: '-unknown',
      condition: prefers('(?:code|example)', '[^,;]*'),
      response: refusal(
        all.map(({ code }) => code),
        examples,
      ),
    },
  ];
  const anyExample = prefers('example', '[^,;]*');
  for (const { code, variants } of all) {
    const isExact = generality(code) === 2;
    const byCode = prefers('code', code === 'default' ? '[2-5]\\d\\d' : code.replace(/x/gi, '\\d'));
    const answer = ({ response }: Variant): ResponseDefinition => ({
      ...(isExact ? { statusCode: Number(code) } : { statusTemplate: STATUS_FROM_PREFER }),
      ...response,
    });
    choices.push({
      suffix: `-${code}`,
      condition: asOne([byCode, not(anyExample)]),
      response: answer(variants[0] as Variant),
    });
    for (const variant of variants.filter(
      ({ example, mediaType }) => example !== undefined && mediaType === variants[0]?.mediaType,
    )) {
      const byName = prefers('example', escapeRegex(variant.example as string));
      choices.push({
        suffix: `-${code}-${variant.example}`,
        condition: asOne([byCode, byName]),
        response: answer(variant),
      });
      if (code === main[0])
        choices.push({
          suffix: `-${variant.example}`,
          condition: asOne([not(prefers('code', '[^,;]*')), byName]),
          response: usually(variant),
        });
    }
  }
  return choices;
}
