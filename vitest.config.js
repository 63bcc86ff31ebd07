import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** These replace a module, which works only in a process of their own. */
const MOCKING = ['test/drivers/usb-faults.test.ts', 'test/service/radios/source-runner.test.ts'];
/** This one needs npm's registry and takes minutes, so it has a command of its own. */
const INSTALLING = 'test/deploy/install.test.ts';
/** Without timings from an earlier run, Vitest starts the largest files first. These are small, and would run on alone. */
const SMALL_BUT_SLOW = /\/(soak|long-runs|released)\.test\.ts$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SMALL_BUT_SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    reporters: ['default', './test/support/no-skips-in-ci.ts'],
    // Signals take seconds to simulate, and the machine may be busy. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // On two cores, one is mostly waiting for a radio that runs in real time. More would starve those tests.
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    // Vitest reads each imported constant through a getter, which doubles the time of signal loops. Node does not.
    execArgv: ['--import', 'tsx'],
    server: { deps: { external: [/\/src\/(common|pipeline|products)\//] } },
    projects: [
      // Files that share a process load and compile the receivers only once.
      {
        extends: true,
        test: {
          name: 'main',
          globalSetup: 'test/support/announce-fixtures.ts',
          include: ['test/**/*.test.ts'],
          exclude: [...MOCKING, INSTALLING],
          isolate: false,
          // Nothing here speaks TLS, and Node would read these certificates at each of some hundred starts.
          env: { NODE_EXTRA_CA_CERTS: '' },
        },
      },
      { extends: true, test: { name: 'mocking', include: MOCKING } },
      { extends: true, test: { name: 'install', include: [INSTALLING] } },
    ],
  },
});
