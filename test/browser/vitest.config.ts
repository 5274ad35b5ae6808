import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// Apart from `npm test`, which needs only Node.
export default defineConfig({
  test: { ...base.test, include: ['test/browser/*.browser.ts'], fileParallelism: false, testTimeout: 120_000 },
});
