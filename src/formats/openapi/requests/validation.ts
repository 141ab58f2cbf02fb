import type { Rule } from '../../../rules/condition.ts';
import type { Field } from '../../common/field.ts';
import { allOf, anyOf, not } from '../../common/rules.ts';
import { kindOf } from '../media-types.ts';
import { contentOf, type Operation, parametersIn, parametersOf } from '../operation.ts';
import { requestBodyRules } from './body.ts';
import { formRule } from './forms.ts';
import { isMarkedRequired, parameterRules } from './parameters.ts';

const SUBJECTS = Object.entries({ path: 'param', query: 'query', header: 'header', cookie: 'cookie' });
const LOCATIONS = ['path', 'query', 'querystring', 'header', 'cookie', 'body', 'formData'];
const NO_QUERY: Rule = { type: 'queryNamesEquals', value: [] };

/** In OpenAPI 3.2, one parameter may describe the whole query. */
function queryStringRules(parameter: Field, operation: Operation): Rule[] {
  const [[mediaType = '', media] = []] = contentOf(parameter, operation);
  const schema = media?.get('schema');
  const isRequired = isMarkedRequired(parameter);
  if (media && schema && kindOf(mediaType) === 'form') {
    const rule = formRule('query', media, schema, operation);
    return [isRequired ? rule : anyOf([rule, NO_QUERY])];
  }
  if (schema) operation.warn(parameter, `a query in ${mediaType} cannot be read, so only its presence is checked`);
  return isRequired ? [not(NO_QUERY)] : [];
}

/** Returns the rule that a request's parameters and body must pass, which becomes the mock's `requires`. */
export function validationRule(operation: Operation): Rule | undefined {
  for (const location of parametersOf(operation).map((parameter) => parameter.require('in'))) {
    if (!LOCATIONS.includes(location.text()))
      operation.warn(location, `this parameter is not checked; "in" must be one of ${LOCATIONS.join(', ')}`);
  }
  const rules = [
    ...SUBJECTS.flatMap(([location, subject]) => parameterRules(subject, parametersIn(operation, location), operation)),
    ...parametersIn(operation, 'querystring').flatMap((parameter) => queryStringRules(parameter, operation)),
    ...requestBodyRules(operation),
  ];
  return rules.length > 0 ? allOf(rules) : undefined;
}
