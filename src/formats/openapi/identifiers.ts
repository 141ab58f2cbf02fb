import { pointerTo } from '../../lib/json/pointer.ts';
import { isObject, type Json } from '../../lib/json/value.ts';
import { Field } from '../common/field.ts';

/** Relative identifiers are resolved against this base so that they can be compared. It is never fetched. */
const LOCAL_BASE = 'file:///';

const resolveUri = (uri: string, base: string): string =>
  URL.canParse(uri, base) ? new URL(uri, base).href.replace(/#.*/, '') : uri;

/** An index of the objects in one file that are named by `$id`, `$self` or an anchor. */
export class Identifiers {
  /** Each resource comes after the resources that contain it. */
  readonly #resources: { uri: string; field: Field }[] = [];
  readonly #anchors: { name: string; isDynamic: boolean; field: Field }[] = [];
  readonly #recursiveAnchors: Field[] = [];
  readonly #base: string;

  constructor(document: Field, file: string) {
    this.#base = resolveUri(file, LOCAL_BASE);
    this.#search(document.value, document.pointer, this.#base);
  }

  #search(value: Json, pointer: string, outerBase: string): void {
    if (!isObject(value) && !Array.isArray(value)) return;
    let base = outerBase;
    if (isObject(value)) {
      const { $id = value.$self, $anchor, $dynamicAnchor, $recursiveAnchor } = value;
      const field = new Field(value, pointer);
      if (typeof $id === 'string') {
        base = resolveUri($id, outerBase);
        this.#resources.push({ uri: base, field });
      }
      if (typeof $anchor === 'string') this.#anchors.push({ name: $anchor, isDynamic: false, field });
      if (typeof $dynamicAnchor === 'string') this.#anchors.push({ name: $dynamicAnchor, isDynamic: true, field });
      if ($recursiveAnchor === true) this.#recursiveAnchors.push(field);
    }
    for (const [key, inner] of Object.entries(value)) {
      if (typeof inner === 'object') this.#search(inner, pointerTo(pointer, key), base);
    }
  }

  /** Resolves a URI against the nearest `$id` around the field in which it appears. */
  absolute(uri: string, location: Field): string {
    const base = this.#resources.findLast(({ field }) => location.isWithin(field))?.uri ?? this.#base;
    return uri === '' ? base : resolveUri(uri, base);
  }

  resource(uri: string): Field | undefined {
    return this.#resources.find((resource) => resource.uri === uri)?.field;
  }

  anchors(name: string): Field[] {
    return this.#anchors.filter((anchor) => anchor.name === name).map(({ field }) => field);
  }

  onlyDynamicAnchor(name: string): Field | undefined {
    const [first, second] = this.#anchors.filter((anchor) => anchor.name === name && anchor.isDynamic);
    return second ? undefined : first?.field;
  }

  recursiveAnchorAround(location: Field): Field | undefined {
    return this.#recursiveAnchors.findLast((anchor) => location.isWithin(anchor));
  }
}
