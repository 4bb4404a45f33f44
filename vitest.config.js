import { devNull } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,tsx}'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Nothing can be kept there, so no command that a test runs depends on an earlier one, or on the user's cache.
    env: { LAMINAR_CACHE_DIR: devNull },
  },
});
