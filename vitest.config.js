import { devNull } from 'node:os';
import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The package's own entry is hundreds of modules, which each test file would load anew.
  resolve: { alias: { chevrotain: resolve('node_modules/chevrotain/lib/chevrotain.mjs') } },
  test: {
    chaiConfig: { truncateThreshold: 120 },
    include: ['test/**/*.test.{ts,tsx}'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Nothing can be kept there, so no command that a test runs depends on an earlier one, or on the user's cache.
    env: { LAMINAR_CACHE_DIR: devNull },
  },
});
