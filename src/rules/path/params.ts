import type { Params } from '../../request/request.ts';

type MutableParams = { -readonly [Name in keyof Params]: Params[Name] };

export function addParam(params: MutableParams, name: string, value: string): void {
  const earlier = params[name];
  params[name] = earlier === undefined ? value : [earlier, value].flat();
}
