import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/announce-fixtures.ts',
    reporters: ['default', './test/support/no-skips-in-ci.ts'],
    // Signals take seconds to simulate, and the machine may be busy. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The tests that run a radio in real time need the cores to themselves.
    fileParallelism: false,
  },
});
