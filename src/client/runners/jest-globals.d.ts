// Jest provides this module to the code that it runs. These are the parts that jest.ts uses, declared here so that
// building Mockport does not need Jest.
declare module '@jest/globals' {
  type Body = (...row: unknown[]) => Promise<void>;
  export type Define = (name: string, body?: Body, timeoutMs?: number) => void;

  export interface NativeTest extends Define, Partial<Record<'only' | 'skip' | 'concurrent' | 'failing', NativeTest>> {
    each?: (...table: unknown[]) => Define;
  }

  export const test: NativeTest & { todo(name: string): void };
  export const expect: { getState(): { currentTestName?: string } };
  export function beforeAll(hook: () => Promise<unknown>, timeoutMs?: number): void;
  export function afterAll(hook: () => Promise<unknown>, timeoutMs?: number): void;
}
