import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { NO_EMULATOR, noiseFile, scratchFolder } from '../support/cli.js';
import { elementsOf, jsonOf } from '../support/orbits.js';
import { plainPng, storePass, storePictures } from './archive.js';
import { closeBrowser, NO_BROWSER, openPage, serveConfig } from './browser.js';

afterAll(closeBrowser);

/** Of the two Meteors, one is about to pass the north pole and the other is over the south pole. */
function stationAt(latitude, longitude) {
  const [directory, epochMs] = [scratchFolder(), Date.now()];
  const orbits = join(directory, 'elements.json');
  const at = (norad, meanAnomaly) => elementsOf({ norad, epochMs, argumentOfPericentre: 0, meanAnomaly });
  writeFileSync(orbits, jsonOf(at(57166, 85), at(59051, 270)));
  return { latitude, longitude, directory, orbits };
}

describe.skipIf(NO_BROWSER || NO_EMULATOR)('the sky', () => {
  it('shows what is up, what comes next and what was heard, and takes waiting for healthy', async () => {
    const station = stationAt(89.9, 0);
    const facts = { receiver: 'down', title: 'Earlier', time: '2026-01-02T10:00:00.000Z' };
    const pictures = await storePictures(station.directory, await plainPng(60, 40), [facts]);
    const points = [
      [3, 5, null],
      [93, 45, 12],
      [183, 5, 4],
    ];
    storePass(station.directory, { receiver: 'down', rise: facts.time, frames: 5000, pictures, points });
    storePass(station.directory, {
      receiver: 'down',
      rise: '2026-01-02T12:00:00.000Z',
      frames: 0,
      points: [[270, 50, null]],
    });
    const receivers = [
      { id: 'up', source: 'rtl-sdr', satellite: 'meteor-m2-3' },
      { id: 'down', source: 'rtl-sdr', satellite: 'meteor-m2-4' },
      { id: 'fleet', source: 'simulator', mode: 'orbcomm' },
    ];
    const daemon = await serveConfig({ station, receivers }, { emulate: ['rtl-sdr', noiseFile()] });
    const { page, region, shows, press } = await openPage(`${daemon.url}/#down`, {
      viewport: { width: 380, height: 700 },
    });
    const fits = async () => expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
    const visit = (name) => page.getByRole('link', { name, exact: true }).click();
    await shows('Reception', /Waiting.*Waiting for meteor-m2-4, which rises at .*\d\d:\d\d and climbs to \d\d°/);
    expect(await region('Reception').locator('[data-condition=stopped], [data-condition=weak]').count()).toBe(0);
    await fits();

    await visit('Sky');
    await shows('Now', /meteor-m2-3 is [23]\d° up at .*Doppler shift/);
    await shows('Next passes', /Pathmeteor-m2-3[^m]*now.*meteor-m2-4[^m]*4\d min/);
    const [passes, peak] = await Promise.all(
      [region('Next passes'), region('Next passes').locator('tr').last().locator(':scope > :visible').last()].map(
        (part) => part.boundingBox(),
      ),
    );
    expect(peak.x + peak.width).toBeLessThan(passes.x + passes.width);
    await shows('Past passes', /up to 50°Nothing received.*12 min · up to 45°5,000 frames, at best 12.0 dB, 1 picture/);
    await shows('Orbcomm satellites', /Orbcomm \d+now1\d\.\d dB.*° [NS], .*° [EW]\d+ km/);
    const cell = (text) => region('Sky').locator('.cells path').filter({ hasText: text });
    const [north, east, south] = await Promise.all(
      ['nothing heard', '12.0 dB', '4.0 dB'].map((text) => cell(text).boundingBox()),
    );
    expect([north.y < east.y, east.y < south.y, east.x > Math.max(north.x, south.x)]).toEqual([true, true, true]);
    expect(await cell('12.0 dB').getAttribute('fill')).not.toBe(await cell('4.0 dB').getAttribute('fill'));
    await fits();
    await page.getByRole('button', { name: /^Earlier/ }).click();
    await shows(page.getByRole('dialog'), /Earlier.*60 × 40/);
    await press('Close');

    await visit('Radios');
    await region('Radio rtl-sdr')
      .getByRole('img', { name: /^Spectrum\. up at 137\.1 MHz, up at 137\.9 MHz$/ })
      .waitFor();
    await shows('Radio rtl-sdr', /set by the daemon.*downWaiting/);
    await fits();
    await visit('Gallery');
    await shows('Pictures', /Earlier/);
    await fits();
  });

  it('says where to aim for GOES', async () => {
    // From 40° N on its meridian: due south, at atan((cos 40° − 6378 / 42164) / sin 40°) = 43.7°, with no skew.
    const receivers = [{ id: 'goes', source: noiseFile(), format: 'cu8', sampleRate: '2.4M', satellite: 'goes-19' }];
    const daemon = await serveConfig({ station: stationAt(40, -75.2), receivers });
    const { page, shows } = await openPage(`${daemon.url}/#goes/point`);
    await shows('Pointing', /goes-19180\.0° S43\.[78]°0\.0°/);
    await page.getByRole('link', { name: 'Back to the details' }).click();
    await shows('Downlink', /Encrypted files0/);
  });
});
