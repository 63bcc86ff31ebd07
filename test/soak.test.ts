import { expect, it } from 'vitest';
import { scratchFolder } from './support/cli.js';
import { runSoak } from './support/soak.js';

it(
  'locks again after every fault in every mode, passes on nothing damaged, and keeps no sockets',
  { timeout: 240_000 },
  async () => {
    const report = await runSoak({ seconds: 20, seed: 1, folder: scratchFolder() });
    expect(report).toMatchObject({ damaged: [], watchersCutOff: 0, exitStatus: 0 });
    expect(report.checked).toBeGreaterThan(5000);
    expect(report.statuses.reduce((sum, { worker }) => sum + worker.restarts, 0)).toBeGreaterThan(0);
    for (const { source } of report.statuses) expect(source.restarts).toBeGreaterThan(0);
    expect(report.usage.at(-1).descriptors).toBeLessThanOrEqual(report.usage[0].descriptors + 4);
  },
);
