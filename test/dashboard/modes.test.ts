import { afterAll, describe, expect, it } from 'vitest';
import { eventually, serve } from '../support/cli.js';
import { capture, fixture, FIXTURES } from '../support/fixtures.js';
import { closeBrowser, NO_BROWSER, openPage, serveConfig } from './browser.js';

afterAll(closeBrowser);

const ALL_TOPICS = 'topics=status,events,frames,constellation,spectrum';

/** The three kinds of payload, at rates that cost little. */
function serveStation() {
  const receivers = [
    { id: 'radio', source: 'simulator', mode: 'dsr', symbolRate: '2M' },
    { id: 'television', source: 'simulator', mode: 'isdb-s', symbolRate: '1M' },
    { id: 'packets', source: 'simulator', mode: 'burst', symbolRate: '50k' },
  ];
  return serveConfig({ receivers });
}

describe.skipIf(NO_BROWSER)('the dashboard with several receivers', () => {
  it('shows them all, and subscribes only to the one shown, while the tab is visible', async () => {
    const daemon = await serveStation();
    const { page, shows, press, openSockets } = await openPage(daemon.url);
    const subscribed = (...paths) => eventually(() => expect(openSockets()).toEqual(paths));
    const setHidden = (hidden) =>
      page.evaluate((value) => {
        Object.defineProperty(document, 'hidden', { value, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'));
      }, hidden);
    await shows(
      page.getByRole('navigation', { name: 'Receivers' }),
      /radio DSRLocked.*television ISDB-SLocked.*packets BurstLocked/,
    );
    await subscribed(`receivers/radio/stream?${ALL_TOPICS}`);

    await page.getByRole('link', { name: /^radio/ }).focus();
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
    await subscribed(`receivers/television/stream?${ALL_TOPICS}`);
    await shows('Reception', /Absolute phase: good\. \d+°confirmed/);
    const before = (await daemon.status('television')).absolutePhase.degrees;
    await press('Slip the phase by 180°');
    const { absolutePhase } = await daemon.until(
      ({ absolutePhase: { state, degrees } }) => state === 'confirmed' && degrees !== before,
      'television',
    );
    await page
      .getByRole('img', { name: new RegExp(`^Phase ${absolutePhase.degrees}°.*Sure: (\\d+, ){7}\\d`) })
      .waitFor();

    await setHidden(true);
    await subscribed();
    await setHidden(false);
    await subscribed(`receivers/television/stream?${ALL_TOPICS}`);
    await page.getByRole('link', { name: 'Pointing view' }).press('Enter');
    await subscribed('receivers/television/stream?topics=status');
  });

  it('fits 380 pixels in every view, and follows the system or the button in its theme', async () => {
    const daemon = await serveStation();
    const options = { viewport: { width: 380, height: 700 }, colorScheme: 'dark' };
    const { page, shows, press } = await openPage(daemon.url, options);
    for (const [fragment, name, pattern] of [
      ['radio', 'Programmes', /Glocken/],
      ['television', 'Slots and streams', /\.ts/],
      ['packets', 'Frames', /\d+ B/],
      ['packets/point', 'Pointing', /Locked/],
    ]) {
      await page.goto(`${daemon.url}/#${fragment}`);
      await shows(name, pattern);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), fragment).toBe(380);
    }
    const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)[0]));
    expect(await red()).toBeLessThan(40);
    await press('Light theme');
    await page.reload();
    expect(await red()).toBeGreaterThan(220);
  });
});

describe.skipIf(!FIXTURES)('the dashboard on captures', () => {
  it('shows the slots, layers and streams of ISDB-S, with addresses that play', async () => {
    const path = fixture('captures/isdb-layers_2400k.cu8');
    const daemon = await serve([path, '--mode', 'isdb-s', '--symbol-rate', '1.443M', '--loop']);
    const { page, region, press } = await openPage(daemon.url, { permissions: ['clipboard-read'] });
    const slots = page.getByRole('list', { name: 'Slots' }).getByRole('listitem');
    await eventually(async () => expect(await slots.count()).toBe(48));
    await eventually(async () => expect(await region('Constellation').getByRole('figure').count()).toBe(4));
    await press('Copy the address of 4030.ts');
    const response = await fetch(await page.evaluate(() => navigator.clipboard.readText()));
    const reader = response.body.getReader();
    expect((await reader.read()).value[0]).toBe(0x47);
    await reader.cancel();
  });

  it('shows frames as hex and text, and that the recording has ended', async () => {
    const daemon = await serve([fixture('captures/burst-qpsk_250k.cu8'), '--mode', 'burst', '--symbol-rate', '50k']);
    await daemon.until(({ state }) => state === 'ended');
    const { region, shows } = await openPage(daemon.url);
    const lastHex = capture('burst-qpsk.frames').toString().trim().split('\n').at(-1);
    await shows('Reception', /Ended.*40 frames.*The recording has ended/);
    await region('Frames').locator('summary').first().press('Enter');
    const lines = (await region('Frames').locator('pre').textContent()).split('\n');
    expect(lines.map((line) => line.slice(6, 54).replaceAll(' ', '')).join('')).toBe(lastHex);
    await shows(region('Frames').getByRole('listitem').first(), /Es\/N0\d+(\.\d)? dB/);
  });
});
