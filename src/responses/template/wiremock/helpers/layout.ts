import { stringifyJson } from '../../../../lib/json/value.ts';
import { jacksonJson, javaText } from '../../../../rules/wiremock/java-text.ts';
import { printXml } from '../../../../rules/wiremock/xml-document.ts';
import { complaint, type HelperCall, renderBlock, type WireMockHelper } from '../helper.ts';
import { asJacksonValue, parsedOrNothing } from './json.ts';
import { xmlIn } from './xml.ts';

function layoutHelper(
  name: string,
  kind: string,
  layOut: (text: string, isPretty: boolean, call: HelperCall) => string,
): WireMockHelper {
  return (call) => {
    const text = (call.block ? renderBlock(call) : typeof call.value === 'string' ? call.value : '').trim();
    if (text === '')
      return complaint(`${name} should take a block of ${kind} to format or a single parameter of type String`);
    const format = javaText(call.hash.format ?? 'pretty');
    if (format !== 'pretty' && format !== 'compact')
      return complaint(`${name}: format [${format}] should be one of [pretty, compact]`);
    return layOut(text, format === 'pretty', call);
  };
}

export const LAYOUT_HELPERS: Record<string, WireMockHelper> = {
  formatJson: layoutHelper('formatJson', 'JSON', (text, isPretty) => {
    const parsed = parsedOrNothing(text);
    if (parsed === undefined && isPretty) throw new Error('its text is not JSON');
    if (parsed === undefined)
      return complaint('There was an error parsing the json. Please make sure the json is valid');
    return isPretty ? jacksonJson(asJacksonValue(parsed), true) : stringifyJson(asJacksonValue(parsed));
  }),
  formatXml: layoutHelper('formatXml', 'XML', (text, isIndented, call) => {
    const document = xmlIn(text, call);
    return document ? printXml(document, { isIndented, dropsBlankText: true }) : complaint('Input is not valid XML');
  }),
};
