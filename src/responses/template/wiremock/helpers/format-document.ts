import { stringifyJson } from '../../../../lib/json/value.ts';
import { jacksonJson, javaText } from '../../../../rules/wiremock/java-text.ts';
import { printXml } from '../../../../rules/wiremock/xml-document.ts';
import { errorText, type HelperCall, renderBlock, type WireMockHelper } from '../helper.ts';
import { asJacksonValue, tryParseJson } from './json.ts';
import { tryParseXml } from './xml.ts';

function formatHelper(
  name: string,
  kind: string,
  print: (text: string, isPretty: boolean, call: HelperCall) => string,
): WireMockHelper {
  return (call) => {
    const text = (call.block ? renderBlock(call) : typeof call.value === 'string' ? call.value : '').trim();
    if (text === '')
      return errorText(`${name} should take a block of ${kind} to format or a single parameter of type String`);
    const format = javaText(call.hash.format ?? 'pretty');
    if (format !== 'pretty' && format !== 'compact')
      return errorText(`${name}: format [${format}] should be one of [pretty, compact]`);
    return print(text, format === 'pretty', call);
  };
}

export const FORMAT_HELPERS: Record<string, WireMockHelper> = {
  formatJson: formatHelper('formatJson', 'JSON', (text, isPretty) => {
    const parsed = tryParseJson(text);
    if (parsed === undefined && isPretty) throw new Error('its text is not JSON');
    if (parsed === undefined)
      return errorText('There was an error parsing the json. Please make sure the json is valid');
    return isPretty ? jacksonJson(asJacksonValue(parsed), true) : stringifyJson(asJacksonValue(parsed));
  }),
  formatXml: formatHelper('formatXml', 'XML', (text, isIndented, call) => {
    const document = tryParseXml(text, call);
    return document ? printXml(document, { isIndented, dropsBlankText: true }) : errorText('Input is not valid XML');
  }),
};
