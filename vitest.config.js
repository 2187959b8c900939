import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts', 'test/support/state-folder.ts'],
    // Generous, because no test measures speed: a time-out only ends a test that hangs.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    // A third is no quicker on two cores, and brings slow tests near their time-outs.
    maxWorkers: 2,
    maxConcurrency: 4,
  },
});
