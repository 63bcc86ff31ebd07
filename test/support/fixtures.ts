import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

/** The folder that holds captures/. Without it, the tests that need them are skipped. */
export const FIXTURES = process.env.PHASELOCK_FIXTURES;

const isInstalled = (program) => process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));

/** The condition on which a test that runs these programs is skipped. In CI it runs, and fails without them. */
export const lacks = (...programs) => process.env.CI !== 'true' && !programs.every(isInstalled);

/** The same for a module of Debian's Python. */
export const lacksPython = (module) =>
  process.env.CI !== 'true' && spawnSync('/usr/bin/python3', ['-c', `import ${module}`]).status !== 0;

export const fixture = (path) => resolve(FIXTURES ?? '', path);

export const capture = (name) => readFileSync(fixture(`captures/${name}`));

/** The samples of a 16-bit WAV file with a plain header. */
export const wavData = (bytes) => bytes.subarray(bytes.indexOf('data') + 8);
