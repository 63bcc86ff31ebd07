import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder, start } from '../support/cli.js';

it('ends the process although a call in the thread pool never returns', async () => {
  const pipe = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const script = `
    const { exit, stopRequested } = await import(${JSON.stringify(resolve('dist/cli/exit.js'))});
    stopRequested();
    (await import('node:fs/promises')).open(${JSON.stringify(pipe)});
    await exit();`;
  const { child, exited } = start(process.execPath, ['--input-type=module', '-e', script], { killSignal: 'SIGKILL' });
  await exited;
  expect(child.signalCode).toBe('SIGTERM');
});
