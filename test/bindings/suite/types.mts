import { defineConfig } from '@playwright/test';
import { expect, type FlowmockTestOptions, test } from 'flowmock/playwright';

export default defineConfig<FlowmockTestOptions>({ use: { flowmock: { app: 'dist', strict: true } } });

test('has types', async ({ page, backend }) => {
  await page.goto('/');
  await expect(backend.requestCount()).toBeGreaterThan(0);
  // @ts-expect-error
  await backend.nothing();
  // @ts-expect-error
  await page.nothing();
});
