import { readFileSync } from 'node:fs';

/**
 * Signals the command that runs under the emulator, and resolves when both have ended. The emulator passes signals on
 * too, but now and then one of its other threads takes one, and it is then held back until the next.
 */
export function stopEmulated({ child, exited }, signal = 'SIGTERM') {
  if (child.exitCode === null)
    process.kill(parseInt(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8')), signal);
  return exited;
}
