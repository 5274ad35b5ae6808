import { defineConfig } from 'vitest/config';
import quick from '../../vitest.config.js';

export default defineConfig({
  test: {
    ...quick.test,
    include: ['test/interop/*.test.ts'],
    exclude: [],
    // A file for each toolchain, all at once, so that one's downloads overlap another's build.
    maxWorkers: 4,
    testTimeout: 240_000,
    hookTimeout: 1_800_000,
  },
});
