import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/config/load.js';
import { phaselock, scratchFolder } from '../support/cli.js';

function saved(text) {
  const path = join(scratchFolder(), 'x.yaml');
  writeFileSync(path, text);
  return path;
}

it('prints the example with its defaults, in a form that reads back the same', async () => {
  const { status, stdout } = await phaselock(['check', 'config/hackrf-dsr.yaml']);
  expect(status).toBe(0);
  expect(parse(stdout).receivers[0]).toMatchObject({ frequency: 118e6, symbolRate: 10.24e6, biasTee: false });
  const { server, station, receivers } = loadConfig('config/hackrf-dsr.yaml');
  expect(loadConfig(saved(stdout))).toMatchObject({ server, station, receivers });
});

it('does not print the token', async () => {
  const path = saved('server: { token: open-sesame }\nreceivers: [{ id: a, source: simulator, mode: dsr }]');
  const { status, stdout } = await phaselock(['check', path]);
  expect(status).toBe(0);
  expect(stdout).not.toContain('open-sesame');
});

it('refuses a radio that is too slow for the mode, in one line', async () => {
  const path = saved('receivers:\n  - { id: a, source: rtl-sdr, mode: dsr, frequency: 118M }');
  const stderr = expect.stringMatching(/^.*line 2: .*15\.4 MS\/s.*3\.2 MS\/s\. Use a HackRF.*\n$/);
  expect(await phaselock(['check', path])).toEqual({ status: 2, stdout: '', stderr });
});
