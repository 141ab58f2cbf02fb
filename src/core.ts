// Everything that the package's entry points share. It is built as one CommonJS file, so that `import` and `require`
// get the same classes. It is not an entry point itself.
export { Fixture } from './client/runners/fixture.ts';
export * from './index.ts';
