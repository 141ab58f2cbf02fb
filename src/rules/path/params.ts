import type { Params } from '../../request/request.ts';

/** Inherits nothing, so that a capture may be called `constructor`. Unlike `Object.create(null)`, it stays fast. */
const NOTHING: object = Object.freeze(Object.create(null));

export type MutableParams = { -readonly [Name in keyof Params]: Params[Name] };

export function emptyParams(): MutableParams {
  return Object.create(NOTHING);
}

export function addParam(params: MutableParams, name: string, value: string): void {
  const earlier = params[name];
  params[name] = earlier === undefined ? value : [earlier, value].flat();
}
