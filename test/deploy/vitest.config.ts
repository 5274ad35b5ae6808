import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// Apart from `npm test`, which needs only Node. docs/deployment.md lists what these need.
export default defineConfig({
  test: {
    ...base.test,
    include: ['test/deploy/*.deploy.ts'],
    globalSetup: [],
    maxWorkers: 2,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
