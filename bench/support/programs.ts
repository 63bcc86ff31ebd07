import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { ReceiverStatus } from '../../src/common/status.js';
import { createGenerator } from '../../test/support/link.js';

export const SCRATCH = mkdtempSync(join(tmpdir(), 'phaselock-bench-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export interface Signal {
  mode: string;
  sampleRate: number;
  symbolRate: number;
  format?: string;
  options?: object;
  channel: object;
}

/** Writes the signal to a file, in place of the last one of that name. */
export function writeSignal(signal: Signal, seconds: number, name: string): string {
  const path = join(SCRATCH, `${name}.${signal.format ?? 'cs8'}`);
  const file = openSync(path, 'w');
  createGenerator(signal).stream(seconds, (block: Uint8Array) => writeSync(file, block));
  closeSync(file);
  return path;
}

function assignments(options: object, prefix = ''): string[] {
  return Object.entries(options).flatMap(([key, value]) =>
    typeof value === 'object' ? assignments(value, `${prefix}${key}.`) : ['--set', `${prefix}${key}=${value}`],
  );
}

export function flagsOf({ mode, sampleRate, symbolRate, options = {} }: Signal): string[] {
  return ['--mode', mode, '--sample-rate', `${sampleRate}`, '--symbol-rate', `${symbolRate}`, ...assignments(options)];
}

/** Has a process write what all its threads used to descriptor 3. Linux's peak outlives exec, so /proc is asked. */
const REPORT_USAGE = `data:text/javascript,${encodeURIComponent(`
  import { existsSync, readFileSync, writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => {
    const own = existsSync('/proc/self/status') && /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
    writeSync(3, JSON.stringify({ ...process.resourceUsage(), ...(own && { maxRSS: Number(own) }) }));
  });
`)}`;

export const MAIN = resolve('dist/cli/main.js');

export interface Decoded {
  cpuSeconds: number;
  peakMegabytes: number;
  status: ReceiverStatus;
}

/** Runs `phaselock decode` as a user would. */
export function runDecode(path: string, signal: Signal, extra: string[] = []): Decoded {
  return runDecodeUnder([], [path, ...flagsOf(signal), ...extra]);
}

/** The same from a pipe that carries the file so many times, since so long a file would not fit every disk. */
export function runDecodeRepeated(path: string, signal: Signal, times: number): Decoded {
  const pipeline = ['sh', '-c', `cat ${'"$0" '.repeat(times)}| "$@"`, path];
  return runDecodeUnder(pipeline, ['-', '--format', signal.format ?? 'cs8', ...flagsOf(signal)]);
}

function runDecodeUnder(wrapper: string[], flags: string[]): Decoded {
  const out = join(SCRATCH, 'out');
  const decode = [process.execPath, '--import', REPORT_USAGE, MAIN, 'decode', ...flags, '--out', out, '--json'];
  const [command, ...args] = [...wrapper, ...decode];
  const { status, output } = spawnSync(command, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    timeout: 600_000,
  });
  rmSync(out, { recursive: true, force: true });
  if (status !== 0 && status !== 3) throw new Error(`decode failed: ${output[2]}`);
  const usage = JSON.parse(output[3]!);
  return {
    cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peakMegabytes: (usage.maxRSS * 1024) / 1e6,
    status: JSON.parse(output[1]!),
  };
}

/** Runs one of the GNU Radio scripts in bench/peers. Null where GNU Radio is not installed. */
export function runPeer(script: string, args: (string | number)[] = []): Record<string, number> | null {
  const { status, stdout } = spawnSync(resolve('bench/peers', script), args.map(String), {
    encoding: 'utf8',
    timeout: 600_000,
  });
  return status === 0 ? JSON.parse(stdout) : null;
}
