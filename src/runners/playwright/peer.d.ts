// Lets the binding compile without Playwright. Its declarations are checked against the real ones in test/bindings.
declare module '@playwright/test' {
  export interface PlaywrightTestArgs {}
  export interface PlaywrightTestOptions {}
  export interface PlaywrightWorkerArgs {}
  export interface PlaywrightWorkerOptions {}
  export interface Expect {}
  export interface TestType<Test, Worker> {
    extend(fixtures: object): TestType<Test, Worker>;
  }
  export const test: TestType<never, never>;
  export const expect: Expect;
}
