import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts', 'test/support/state-folder.ts'],
    // Generous, because no test measures speed: a time-out only ends a test that hangs.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    // Many tests mostly wait for a clock or a peer, so a third keeps two cores busy.
    maxWorkers: 3,
    maxConcurrency: 4,
  },
});
