import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/announce-fixtures.ts',
    reporters: ['default', './test/support/no-skips-in-ci.ts'],
    // Signals take seconds to simulate, and the machine may be busy. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // More would starve the tests that run a radio in real time.
    maxWorkers: 2,
    // Vitest reads each imported constant through a getter, which doubles the time of signal loops. Node does not.
    execArgv: ['--import', 'tsx'],
    server: { deps: { external: [/\/src\/(common|pipeline|products)\//] } },
  },
});
