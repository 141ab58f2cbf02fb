// The package's main entry point. Every name here is kept in later versions.

export * from './client/index.ts';
export type {
  ErrorHook,
  Hook,
  HookContext,
  Plugin,
  PluginRequest,
  PluginResponse,
  PluginRule,
  RequestHook,
  ResponseHook,
} from './server/plugins/types.ts';
export { type ServerOptions, startServer } from './start-server.ts';
