import type { Document } from '@xmldom/xmldom';
import { Unreadable } from '../../../../request/unreadable.ts';
import { withinTime } from '../../../../rules/time-limit.ts';
import { javaText } from '../../../../rules/wiremock/java-text.ts';
import { attributesOf, looseXmlOf, parseLooseXml } from '../../../../rules/wiremock/xml-document.ts';
import { compileWireMockXPath, resultText, type XPathResult } from '../../../../rules/wiremock/xpath.ts';
import { unlessTimedOut } from '../../helpers/search.ts';
import { asString, errorText, type HelperCall, type WireMockHelper } from '../helper.ts';
import { inHashOrder, isAbsent, JavaObject, mapOfEntries, valueList } from '../values.ts';

export function tryParseXml(text: string, { rendering }: HelperCall): Document | undefined {
  const { request } = rendering.renderContext;
  try {
    const document = text === request.body.text ? looseXmlOf(request) : parseLooseXml(text);
    return document instanceof Unreadable ? undefined : document;
  } catch {
    return undefined;
  }
}

function nodeOf(result: XPathResult): JavaObject {
  if (typeof result === 'string') return new JavaObject({ attributes: () => ({}) }, () => result);
  const members = {
    attributes: () => mapOfEntries(inHashOrder(attributesOf(result).map(({ name, value }) => [name, value]))),
    name: () => result.nodeName,
    text: () => result.textContent,
  };
  return new JavaObject(members, () => resultText(result));
}

function xpath(prefix: string): WireMockHelper {
  return (call) => {
    if (isAbsent(call.params[0])) return errorText('The XPath expression cannot be empty');
    const [text, expression] = [javaText(call.value), asString(call.params[0])];
    const document = tryParseXml(text, call);
    if (!document) return errorText(`${text} is not valid XML`);
    let found: XPathResult[] | Unreadable;
    try {
      const select = compileWireMockXPath(prefix + expression);
      found = withinTime(call.rendering.renderContext.request, select, text.length, () => select(document));
    } catch {
      return errorText(`${expression} is not a valid XPath expression`);
    }
    const results = unlessTimedOut(found);
    return results.length === 0 ? '' : valueList(results.map(nodeOf));
  };
}

export const XML_HELPERS: Record<string, WireMockHelper> = { xPath: xpath(''), soapXPath: xpath('/Envelope/Body/') };
