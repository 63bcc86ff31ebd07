import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { EMULATE, signalEmulated } from './emulated.js';

export { EMULATE, NO_EMULATOR } from './emulated.js';

export const MAIN = resolve('dist/cli/main.js');

/** A folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'phaselock-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Samples for a radio to play where only their safe arrival matters. No transfer's length divides theirs. */
export const NOISE = createHash('shake128', { outputLength: 1_000_006 }).update('noise').digest();

export function noiseFile() {
  const path = join(scratchFolder(), 'noise');
  writeFileSync(path, NOISE);
  return path;
}

/** Starts a program that is stopped when the test ends, if it still runs. */
export function start(command, args, { input = undefined, ...options } = {}) {
  const child = spawn(command, args, { timeout: 110_000, ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => undefined);
  if (input !== undefined) child.stdin.end(input);
  const exited = new Promise((done, fail) =>
    child.on('error', fail).on('close', (status) => done({ status, ...output })),
  );
  const stop = (signal = 'SIGTERM') => {
    if (command === EMULATE) signalEmulated(child, signal);
    else child.kill(signal);
    return exited;
  };
  onTestFinished(() => stop());
  return { child, output, exited, stop };
}

/** `emulate` is the emulator's arguments, such as ['hackrf', file]: the command then has that radio on its USB bus. */
export function startPhaselock(args, { emulate = undefined, ...options } = {}) {
  const command = [...(emulate ? [EMULATE, ...emulate, '--'] : []), process.execPath, MAIN, ...args];
  return start(command[0], command.slice(1), options);
}

/** Runs the command to its end. Resolves with its status, stdout and stderr. */
export const phaselock = (args, options = {}) => startPhaselock(args, options).exited;

/** Polls until `check` stops throwing or returns something true. The limit is only there to end a test that fails. */
export const eventually = (check) =>
  vi.waitFor(
    async () => {
      const result = await check();
      if (result === false) throw new Error(`Never came true: ${check}`);
      return result;
    },
    { timeout: 45_000, interval: 50 },
  );

/** Starts `serve` on a free port, and resolves once it listens. */
export async function serve(args, options = {}) {
  const daemon = startPhaselock(['serve', ...args, '--port', '0'], options);
  const url = await Promise.race([
    eventually(() => /http:\/\/[^/\s]+/.exec(daemon.output.stdout)?.[0] ?? false),
    daemon.exited.then(({ stderr }) => Promise.reject(new Error(`The daemon ended: ${stderr}`))),
  ]);
  const request = (path, method = 'GET', body = undefined) =>
    fetch(url + path, {
      method,
      body: JSON.stringify(body),
      headers: body === undefined ? {} : { 'content-type': 'application/json' },
    });
  const get = async (path) => (await request(path)).json();
  const status = (id = 'main') => get(`/api/v1/receivers/${id}`);
  /** Resolves with the first status that passes. */
  const until = (passes, id = 'main') =>
    eventually(async () => {
      const current = await status(id);
      if (!passes(current)) throw new Error(`Waiting for ${passes}, but the status is ${JSON.stringify(current)}`);
      return current;
    });
  return { ...daemon, url, request, get, status, until };
}
