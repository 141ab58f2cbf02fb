import { MAX_DEPTH } from '../../lib/json/value.ts';
import { hasMark, markOf } from './marks.ts';
import { type Container, isSecretAt } from './nested-secrets.ts';
import type { RedactionState } from './redaction-state.ts';
import { ELEMENT_TEXT } from './secret-patterns.ts';

const TAG_AND_TEXT = /(<(\/?)(?:[\w.-]{1,40}:)?([\w.-]{1,80})(?:\s[^<>]{0,999})?(?<!\/)>\s{0,99})([^<]*)/g;

/**
 * Marks the element texts that are credentials, even in markup that is not well-formed. The text patterns see one
 * element at a time, and would miss a credential that only an enclosing element names.
 */
export function redactXml(xml: string, part: string, state: RedactionState): string {
  const containers: Container[] = [];
  return xml.replace(TAG_AND_TEXT, (found, tag: string, closing: string, name: string, text: string) => {
    if (closing) {
      const opened = containers.findLastIndex((container) => container.name === name);
      if (opened !== -1) containers.length = opened;
      return found;
    }
    if (containers.length === MAX_DEPTH) containers.shift();
    containers.push({ name, pairName: '' });
    if (text.trim() === '') return found;
    const choice = state.choices.redacts(...containers.map((container) => container.name));
    if (choice === false && state.choices.usesHeuristics) state.keptValues.add(text);
    if (hasMark(text) || !(choice ?? isSecretAt(containers, text.trim()))) return found;
    state.learn(text.trim());
    state.report(`${part} ${name}`);
    return tag + markOf(ELEMENT_TEXT);
  });
}
