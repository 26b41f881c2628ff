import * as playwright from '@playwright/test';
import type { Backend } from '../../client/api';
import { askingAgain } from '../../client/life/throwing-expect';
import type { FlowmockOptions } from '../../server/session/options';
import { fixtures } from './fixtures';

/** @example defineConfig<FlowmockTestOptions>({ use: { flowmock: { app: 'dist' } } }) */
export interface FlowmockTestOptions {
  flowmock: FlowmockOptions;
}

export interface FlowmockFixtures {
  /** The scope of this test, which `page` and `request` go through. */
  backend: Backend;
}

/**
 * Playwright's `test`, with a `backend`.
 * @example test('cart', async ({ page, backend }) => { await backend.mock('GET /api/cart', { json: [] }); });
 */
export const test: playwright.TestType<
  playwright.PlaywrightTestArgs & playwright.PlaywrightTestOptions & FlowmockFixtures & FlowmockTestOptions,
  playwright.PlaywrightWorkerArgs & playwright.PlaywrightWorkerOptions
> = playwright.test.extend(fixtures);

/**
 * Playwright's `expect`, which asks again for live values.
 * @example await expect(backend.requestCount('POST /api/orders')).toBe(1);
 */
export const expect: playwright.Expect = askingAgain(playwright.expect);
