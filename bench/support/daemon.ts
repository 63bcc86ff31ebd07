import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ReceiverStatus } from '../../src/common/status.js';
import { MAIN, SCRATCH } from './programs.js';

export interface Daemon {
  child: ChildProcess;
  statuses(): Promise<ReceiverStatus[]>;
  /** Of all its threads so far. */
  cpuSeconds(): number;
  peakMegabytes(): number;
  stop(): Promise<unknown>;
}

const TICKS_A_SECOND = 100;

/** Runs `phaselock serve` with these receivers. It reads /proc, so it needs Linux. */
export async function startDaemon(receivers: object[]): Promise<Daemon> {
  const path = join(SCRATCH, 'station.yaml');
  writeFileSync(
    path,
    JSON.stringify({ server: { port: 0 }, station: { directory: join(SCRATCH, 'data') }, receivers }),
  );
  const child = spawn(process.execPath, [MAIN, 'serve', '--config', path], {
    stdio: ['pipe', 'pipe', 'ignore'],
    timeout: 900_000,
  });
  const [line] = await once(child.stdout, 'data', { signal: AbortSignal.timeout(60_000) });
  const url = /http\S+/.exec(line)![0];
  const proc = (name: string): string => readFileSync(`/proc/${child.pid}/${name}`, 'utf8');
  return {
    child,
    statuses: async () => (await fetch(`${url}api/v1/receivers`)).json() as Promise<ReceiverStatus[]>,
    cpuSeconds() {
      const [user, system] = proc('stat').split(') ')[1].split(' ').slice(11, 13).map(Number);
      return (user + system) / TICKS_A_SECOND;
    },
    peakMegabytes: () => (Number(/VmHWM:\s*(\d+)/.exec(proc('status'))![1]) * 1024) / 1e6,
    stop: () => Promise.all([once(child, 'exit'), child.kill()]),
  };
}
