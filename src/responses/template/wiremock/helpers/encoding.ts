import { decodeBase64 } from '../../../../lib/text/base64.ts';
import { encodeText } from '../../../../lib/text/charset.ts';
import { quote } from '../../../../lib/text/quote.ts';
import { addField, type Fields, parseUrlEncoded } from '../../../../request/fields.ts';
import { asString, contentOf, type HelperCall, textOf, type WireMockHelper } from '../helper.ts';
import { mapOfEntries, valueList } from '../values.ts';

const charsetOf = ({ hash }: HelperCall): string => textOf(hash.encoding ?? 'utf-8');

function urlDecode(text: string, charset: string): string {
  if (/%(?![\da-f]{2})/i.test(text)) throw new Error(`${quote(text)} has a "%" that starts no escape`);
  return parseUrlEncoded(`=${text.replaceAll('&', '%26')}`, charset).get('')?.[0] ?? '';
}

function urlEncode(text: string, charset: string): string {
  const escaped = (run: string): string => encodeText(run, charset).toString('hex').toUpperCase().replace(/../g, '%$&');
  return text.replace(/[^\w.* -]+/g, escaped).replaceAll(' ', '+');
}

export const ENCODING_HELPERS: Record<string, WireMockHelper> = {
  base64(call) {
    const { decode, padding = true } = call.hash;
    if (decode === true) return decodeBase64(contentOf(call)).toString();
    const text = Buffer.from(contentOf(call)).toString('base64');
    return padding === true ? text : text.replaceAll('=', '');
  },
  urlEncode: (call) => (call.hash.decode === true ? urlDecode : urlEncode)(textOf(call.value), charsetOf(call)),
  formData(call) {
    const { value, params, hash, scope } = call;
    const fields: Fields = new Map();
    for (const pair of textOf(value).split('&')) {
      // WireMock leaves out a field without a value, and ends a value at a second `=`.
      const [name = '', ...rest] = pair.split('=');
      const text = rest[0]?.trim() ?? '';
      if (rest.some(Boolean)) addField(fields, name, hash.urlDecode === true ? urlDecode(text, charsetOf(call)) : text);
    }
    const form = mapOfEntries(Array.from(fields, ([name, values]) => [name, valueList(values)]));
    return params.length === 0 ? form : void scope.variables.set(asString(params[0]), form);
  },
};
