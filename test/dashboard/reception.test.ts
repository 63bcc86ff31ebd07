import { afterAll, describe, expect, it } from 'vitest';
import { eventually, serve, startPhaselock } from '../support/cli.js';
import { capture, fixture, FIXTURES, wavData } from '../support/fixtures.js';
import { closeBrowser, isLoud, NO_BROWSER, openPage } from './browser.js';

afterAll(closeBrowser);

/** Far below the real rate, for tests that need a lock and no audio. */
const SLOW_DSR = ['simulator', '--mode', 'dsr', '--symbol-rate', '500k'];

/** Runs in the page: where a canvas has strong paint, as shares of its width and height. */
function paintedPlaces(canvas) {
  const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  const places = [];
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [red, , blue, alpha] = data.subarray(4 * pixel, 4 * pixel + 4);
    if (alpha > 100 && blue - red > 60) places.push([(pixel % width) / width, Math.floor(pixel / width) / height]);
  }
  return places;
}

/** By counting rising zero crossings. */
function pitchHz({ left, sampleRate }) {
  const rises = left.flatMap((sample, at) => (left[at - 1] < 0 && sample >= 0 ? at : []));
  return (sampleRate * (rises.length - 1)) / (rises.at(-1) - rises[0]);
}

describe.skipIf(NO_BROWSER)('the dashboard', () => {
  it('shows lock, a fade with where reception stops, and the recovery', async () => {
    const daemon = await serve(SLOW_DSR);
    const { page, region, shows } = await openPage(daemon.url);
    const slider = page.getByRole('slider', { name: 'Es/N0' });
    const symbols = () => region('Constellation').locator('canvas').evaluate(paintedPlaces);
    await shows(
      'Reception',
      /Locked.*(13\.\d|14\.\d) dB Es\/N0.*Source: good.*Clock: good.*Carrier: good.*Frame: good/,
    );
    await eventually(async () => {
      // QPSK at 14 dB: four clouds of about a quarter each, clear of the axes.
      const places = await symbols();
      const clear = places.filter((place) => place.every((share) => Math.abs(share - 0.5) > 0.05));
      const quadrants = [0, 0, 0, 0];
      for (const [x, y] of clear) quadrants[2 * Number(x > 0.5) + Number(y > 0.5)]++;
      expect(Math.min(...quadrants)).toBeGreaterThan(0.18 * places.length);
    });
    await region('Spectrum')
      .getByRole('img', { name: /Carrier at −5\.\d+ kHz/ })
      .waitFor();
    await eventually(async () => (await page.locator('.waterfall').evaluate(paintedPlaces)).length > 1000);

    await slider.fill('6');
    await shows('Reception', /Locked.*[56]\.\d dB Es\/N0/);
    await shows('Over time', /Es\/N0 [56]\.\d dB.*Bit errors \d\.\d×10⁻²/);
    await slider.fill('-10');
    await shows('Reception', /Searching.*Source: good.*Clock: stops here.*Frame: waiting/);
    await shows('Reception', /No symbols at 500 ksym\/s|The band looks like noise/);
    await shows('Events', /Frame sync lost/);
    await eventually(async () => (await symbols()).length === 0);

    await slider.fill('20');
    await shows('Reception', /Locked.*(19|20)\.\d dB Es\/N0.*Frame: good/);
    await shows('Events', /Frame sync established.*Frame sync lost.*Frame sync established/);
    await shows('Sync and errors', /Statelocked/);
  });

  it('retunes, resets, and shows a refusal without losing what was typed', async () => {
    const daemon = await serve(SLOW_DSR);
    const { page, shows, press } = await openPage(daemon.url);
    const enter = async (name, text) => {
      await page.getByRole('textbox', { name }).fill(text);
      await page.keyboard.press('Enter');
    };
    await enter('Gain', 'loud');
    await shows('Controls', /"loud" is not a gain/);
    expect(await page.getByRole('textbox', { name: 'Gain' }).inputValue()).toBe('loud');
    await enter('Gain', '55');
    await shows('Reception', /clip/i);
    await shows('Events', /Set gain to 55\./);
    await enter('Gain', '30');
    await shows('Events', /Set gain to 30\./);
    await enter('Frequency', '435.02M');
    await daemon.until(({ source }) => source.frequency === 435.02e6);
    await page.getByRole('slider', { name: 'Carrier offset' }).fill('30000');
    await shows('Reception', /Carrier: good\. \+(10|9\.99\d) kHz/);
    await press('Reset');
    await shows('Events', /Acquiring again/);
  });

  it('says when the daemon has gone, and carries on when it is back', async () => {
    const daemon = await serve(SLOW_DSR);
    const { page, shows, region } = await openPage(daemon.url);
    const banner = page.getByRole('alert').filter({ hasText: 'The daemon does not answer' });
    await shows('Reception', /Locked/);
    await daemon.request('/api/v1/receivers/main/reset', 'POST');
    await shows('Events', /Acquiring again/);
    await daemon.stop();
    await banner.waitFor();

    startPhaselock(['serve', ...SLOW_DSR.with(-1, '400k'), '--port', new URL(daemon.url).port]);
    await banner.waitFor({ state: 'hidden' });
    await shows('Reception', /Locked.*400 ksym\/s/);
    await shows('Events', /^(?!.*Acquiring again).*Frame sync established/);
    await eventually(async () => (await region('Constellation').locator('canvas').evaluate(paintedPlaces)).length > 0);
  });

  it('has a pointing view that holds the peak, sounds the signal, and never shows an old figure', async () => {
    const daemon = await serve(SLOW_DSR);
    const { page, shows, press, heard } = await openPage(daemon.url, { viewport: { width: 380, height: 700 } });
    const setEsn0 = (esn0Db) => daemon.request('/api/v1/receivers/main/simulation', 'PATCH', { esn0Db });
    const hears = (hertz) =>
      eventually(async () => expect(Math.abs(Math.log2(pitchHz(await heard()) / hertz))).toBeLessThan(0.05));
    await page.getByRole('link', { name: 'Pointing view' }).click();
    await press('Tone');
    await setEsn0(16);
    await hears(1320);
    await setEsn0(8);
    await hears(660);
    await shows('Pointing', /Locked[78]\.\d dB Es\/N0.*Peak, dB1[56]\.\dFrom peak−[78]\.\d/);
    await press('Reset peak');
    await shows('Pointing', /Peak, dB[78]\.\d/);

    // A frozen daemon, like a network that has gone, closes no connection.
    daemon.child.kill('SIGSTOP');
    try {
      await shows('Pointing', /No news– dB/);
      await eventually(async () => !isLoud(await heard()));
      await page.getByText('The daemon does not answer').waitFor();
    } finally {
      daemon.child.kill('SIGCONT');
    }
    await hears(660);
  });
});

describe.skipIf(!FIXTURES)('the dashboard on a DSR capture', () => {
  it('shows a name from the air as text, and plays its programme sample for sample', async () => {
    const daemon = await serve([fixture('captures/dsr-clean_20480k.cs8'), '--mode', 'dsr', '--loop']);
    const { page, region, press, heard, openSockets } = await openPage(daemon.url);
    const row = region('Programmes').getByRole('listitem').filter({ hasText: '<b>&Co' });
    await press('Play <b>&Co');
    expect(await row.locator('b').allTextContents()).toEqual(['<b>&Co']);
    expect(await row.getByRole('link').getAttribute('href')).toBe(`${daemon.url}/api/v1/receivers/main/audio/04.wav`);
    await eventually(async () => Number(await row.getByRole('meter').last().getAttribute('aria-valuenow')) > -60);
    expect(await page.getByRole('textbox', { name: 'Frequency' }).isDisabled()).toBe(true);

    // 2,048 samples span more than one message, so a seam between two would show.
    const expected = wavData(capture('dsr-expected/ch04.wav'));
    await eventually(async () => {
      const sound = await heard();
      const samples = sound?.left.flatMap((left, at) =>
        [left, sound.right[at]].map((side) => Math.round(side * 32768)),
      );
      return Boolean(samples?.some(Boolean)) && expected.includes(Buffer.from(Int16Array.from(samples).buffer));
    });

    await press('Stop <b>&Co');
    await eventually(async () => (await heard()) === null && !openSockets().join().includes('audio'));
  });
});
