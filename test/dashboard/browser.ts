import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { eventually, scratchFolder, serve } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';

const CHROMIUM = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find((path) => existsSync(path));

export const NO_BROWSER = lacks('chromium');

/** Leads to this machine, but the browser treats it as it does a daemon on a LAN: as not secure. */
export const LAN_NAME = 'station.test';

export function serveConfig(config, options = {}) {
  const path = join(scratchFolder(), 'station.yaml');
  writeFileSync(path, JSON.stringify(config));
  return serve(['--config', path], options);
}

let launched;

/** For each file's `afterAll`. Files share this module, so the next one launches a browser again. */
export async function closeBrowser() {
  await (await launched)?.close();
  launched = undefined;
}

/** Runs in the page. Whatever is connected to the loudspeakers is also connected to an analyser for each side. */
function tapOutput() {
  const { connect } = AudioNode.prototype;
  let tap = null;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode) {
      if (tap?.context !== this.context) {
        const splitter = new ChannelSplitterNode(this.context, { numberOfOutputs: 2 });
        const sides = [0, 1].map((side) => connect.call(splitter, new AnalyserNode(this.context), side));
        tap = { context: this.context, splitter, sides };
      }
      connect.call(this, tap.splitter);
    }
    return connect.call(this, target, ...rest);
  };
  window.heard = () => {
    if (tap?.context.state !== 'running') return null;
    const [left, right] = tap.sides.map((analyser) => {
      const samples = new Float32Array(analyser.fftSize);
      analyser.getFloatTimeDomainData(samples);
      return [...samples];
    });
    return { left, right, sampleRate: tap.context.sampleRate };
  };
}

/** Opens a tab. The test fails if the page throws, breaks its security policy, or asks another host for anything. */
export async function openPage(url, options = {}) {
  launched ??= chromium.launch({
    executablePath: CHROMIUM ?? 'chromium',
    args: ['--disable-gpu', '--disable-quic', `--host-resolver-rules=MAP ${LAN_NAME} 127.0.0.1`],
  });
  const page = await (await launched).newPage({ locale: 'en-US', viewport: { width: 1280, height: 900 }, ...options });
  const [faults, sockets] = [[], []];
  const checkHost = (asked) => new URL(asked.replace(/^blob:/, '')).host === new URL(url).host || faults.push(asked);
  page.setDefaultTimeout(45_000);
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => checkHost(request.url()));
  page.on('websocket', (socket) => sockets.push(socket) && checkHost(socket.url()));
  onTestFinished(async () => {
    await page.context().close();
    expect(faults).toEqual([]);
  });
  await page.addInitScript(tapOutput);
  await page.goto(url);
  const region = (name) => page.getByRole('region', { name, exact: true });
  return {
    page,
    region,
    /** Waits until the text of a locator, or of the panel of that name, matches. */
    shows: (where, pattern) =>
      eventually(async () => {
        const text = await (typeof where === 'string' ? region(where) : where).textContent();
        expect(text).toMatch(pattern);
      }),
    press: (name) => page.getByRole('button', { name, exact: true }).click(),
    async giveToken(token) {
      await page.getByLabel('Token', { exact: true }).fill(token);
      await page.keyboard.press('Enter');
    },
    /** The paths and queries of the WebSockets that are open. */
    openSockets: () => sockets.filter((socket) => !socket.isClosed()).map((socket) => socket.url().split('/v1/')[1]),
    /** The last 2,048 samples of each loudspeaker, or null while nothing is playing. */
    heard: () => page.evaluate(() => window.heard()),
  };
}

export const isLoud = (sound) => sound !== null && Math.max(...sound.left) > 0.02;
