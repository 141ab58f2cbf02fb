import { MAX_DEPTH } from '../../lib/json/value.ts';
import type { Level } from './nested-secrets.ts';

const TAG_AND_TEXT = /(<(\/?)(?:[\w.-]{1,40}:)?([\w.-]{1,80})(?:\s[^<>]{0,999})?(?<!\/)>\s{0,99})([^<]*)/g;

/** Replaces the text of each element, given the elements around it. It takes markup that is not well-formed too. */
export function mapXmlTexts(xml: string, replace: (text: string, levels: readonly Level[]) => string): string {
  const levels: Level[] = [];
  return xml.replace(TAG_AND_TEXT, (found, tag: string, closing: string, name: string, text: string) => {
    if (closing) {
      const opened = levels.findLastIndex((level) => level.name === name);
      if (opened !== -1) levels.length = opened;
      return found;
    }
    if (levels.length === MAX_DEPTH) levels.shift();
    levels.push({ name, pairName: '' });
    return text.trim() === '' ? found : tag + replace(text, levels);
  });
}
