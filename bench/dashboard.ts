// Whether the demo keeps up with its page open, and what the page costs. Needs chromium on PATH.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type CDPSession } from 'playwright-core';
import type { ReceiverStatus } from '../src/common/status.js';

const SETTLE_SECONDS = 3;
const MEASURE_SECONDS = 12;
const VIEWS = [null, 'lrpt', 'dsr', 'isdb-s', 'burst', 'dsr/point', '/gallery', '/radios'];

async function snapshot(url: string, browser: CDPSession) {
  const { processInfo } = await browser.send('SystemInfo.getProcessInfo');
  const metrics = await (await fetch(`${url}/metrics`)).text();
  const receivers = (await (await fetch(`${url}/api/v1/receivers`)).json()) as ReceiverStatus[];
  return {
    seconds: performance.now() / 1000,
    signalSeconds: receivers.map(({ source }) => source.samples / (source.sampleRate ?? NaN)),
    daemonSeconds: Number(/^\w*process_cpu_seconds_total (.+)$/m.exec(metrics)?.[1]),
    browserSeconds: new Map(processInfo.map(({ id, cpuTime }) => [id, cpuTime])),
  };
}

async function measure(url: string, browser: CDPSession) {
  await sleep(1000 * SETTLE_SECONDS);
  const before = await snapshot(url, browser);
  await sleep(1000 * MEASURE_SECONDS);
  const after = await snapshot(url, browser);
  const rate = (seconds: number): number => Number((seconds / (after.seconds - before.seconds)).toFixed(2));
  const browserSeconds = [...after.browserSeconds].map(([id, now]) => now - (before.browserSeconds.get(id) ?? 0));
  return {
    'slowest receiver, × real time': rate(
      Math.min(...after.signalSeconds.map((now, at) => now - before.signalSeconds[at])),
    ),
    'daemon, cores': rate(after.daemonSeconds - before.daemonSeconds),
    'browser, cores': rate(browserSeconds.reduce((sum, seconds) => sum + seconds)),
  };
}

const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath, args: ['--disable-gpu'] });
const directory = mkdtempSync(join(tmpdir(), 'phaselock-'));
const daemon = spawn(process.execPath, ['dist/cli/main.js', 'serve', '--port', '0', '--directory', directory], {
  stdio: ['ignore', 'pipe', 'ignore'],
});
const exited = once(daemon, 'exit');
try {
  let url: string | undefined;
  for await (const line of createInterface(daemon.stdout)) if ((url = /http:\/\/[^/\s]+/.exec(line)?.[0])) break;
  if (!url) throw new Error('The demo did not start. Run npm start to see why.');
  const session = await browser.newBrowserCDPSession();
  const page = await browser.newPage({ locale: 'en-US', viewport: { width: 1280, height: 1200 } });
  const results: Record<string, object> = {};
  for (const view of VIEWS) {
    if (view) await page.goto(`${url}/#${view}`);
    results[view ?? 'no page'] = await measure(url, session);
  }
  console.table(results);
} finally {
  daemon.kill();
  await Promise.all([browser.close(), exited]);
  rmSync(directory, { recursive: true });
}
