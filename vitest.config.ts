import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/interop/**'],
    // Tests mostly wait for Postgres and other processes, so more files run at once than there are cores.
    maxWorkers: Math.min(8, availableParallelism() + 1),
    // Loading the daemon takes longer than most files' tests, so a worker keeps its modules from file to file.
    isolate: false,
    // Keeps compiled TypeScript from run to run.
    experimental: { fsModuleCache: true, fsModuleCachePath: '.cache/vitest' },
    globalSetup: 'test/support/global-setup.ts',
    // Generous, because tests wait on conditions and a busy machine must not fail them.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
  },
});
