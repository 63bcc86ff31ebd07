import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** The folder of captures and emulated radios. Without it, the tests that need them are skipped. */
export const FIXTURES = process.env.PHASELOCK_FIXTURES;

export const fixture = (path) => resolve(FIXTURES ?? '', path);

export const capture = (name) => readFileSync(fixture(`captures/${name}`));

/** The samples of a 16-bit WAV file with a plain header. */
export const wavData = (bytes) => bytes.subarray(bytes.indexOf('data') + 8);
