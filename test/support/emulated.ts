import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { lacks } from './fixtures.js';

/** Runs a command with a radio on its USB bus. test/emulator/README.md has its arguments. */
export const EMULATE = resolve('test/emulator/emulate');
export const NO_EMULATOR = lacks('umockdev-wrapper');

/**
 * Signals the command that runs under the emulator. The emulator passes signals on too, but now and then one of its
 * other threads takes one, and it is then held back until the next.
 */
export function signalEmulated(emulator, signal = 'SIGTERM') {
  const path = `/proc/${emulator.pid}/task/${emulator.pid}/children`;
  const command = emulator.exitCode === null && existsSync(path) ? parseInt(readFileSync(path, 'utf8')) : 0;
  return command ? process.kill(command, signal) : emulator.kill(signal);
}
