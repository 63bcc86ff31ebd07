import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, describe, expect, it } from 'vitest';
import { eventually, NO_EMULATOR, phaselock, scratchFolder, serve } from '../support/cli.js';
import { plainPng, storePictures, storeText } from './archive.js';
import { closeBrowser, NO_BROWSER, openPage, serveConfig } from './browser.js';

afterAll(closeBrowser);

const sizeOf = (image) => image.evaluate(({ naturalWidth, naturalHeight }) => [naturalWidth, naturalHeight]);
const loaded = (image) => eventually(async () => (await sizeOf(image))[0] > 0);

describe.skipIf(NO_BROWSER)('the gallery', () => {
  it("shows the demo's picture on the first screen, and it grows", async () => {
    const daemon = await serve(['--directory', scratchFolder()]);
    const { region, shows } = await openPage(daemon.url);
    const image = region('Arriving now').getByRole('img');
    const [width, height] = await sizeOf(image);
    expect((await eventually(() => image.boundingBox().then((box) => box ?? false))).y).toBeLessThan(450);
    await eventually(async () => {
      const [laterWidth, laterHeight] = await sizeOf(image);
      return laterHeight / laterWidth > height / width;
    });
    await shows('Downlink', /SignalOQPSK, 72kRows of this pass[1-9]/);
  });

  it.skipIf(NO_EMULATOR)('ends with the picture that an RTL-SDR received from Meteor', async () => {
    const folder = scratchFolder();
    const [sent, signal] = [join(folder, 'sent.png'), join(folder, 'pass_1024k.cu8')];
    const ramp = Buffer.from(Array.from({ length: 1568 * 24 }, (_, at) => 20 + (at % 1568) / 8));
    await sharp(ramp, { raw: { width: 1568, height: 24, channels: 1 } }).toFile(sent);
    // The daemon tunes a quarter of the sample rate above the signal, and the emulator plays the file as it is.
    const made = await phaselock([
      'generate',
      '--mode',
      'lrpt',
      '--input',
      sent,
      '--offset',
      '-256k',
      '--esn0',
      '12',
      '--out',
      signal,
    ]);
    expect(made.status, made.stderr).toBe(0);
    const command = ['rtl-sdr', '--mode', 'lrpt', '--frequency', '137.9M', '--directory', join(folder, 'data')];
    const daemon = await serve(command, { emulate: ['rtl-sdr', signal] });
    const { page, region, press } = await openPage(daemon.url);
    await page.getByRole('link', { name: 'Gallery', exact: true }).click();
    await page.getByLabel('Kind').selectOption('channel');
    const tile = region('Pictures')
      .getByRole('button', { name: /channel/i })
      .first();
    await loaded(tile.locator('img'));
    await tile.click();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Download' }).click(),
    ]);
    const { data, info } = await sharp(await download.path())
      .greyscale()
      .raw()
      .toBuffer({ resolveWithObject: true });
    expect(info.width).toBe(1568);
    const lastLine = data.subarray(-1568);
    expect(Math.max(...lastLine.map((grey, at) => Math.abs(grey - ramp[at])))).toBeLessThan(8);

    await press('Close');
    await page.getByRole('link', { name: 'Radios' }).click();
    await region('Radio rtl-sdr').getByRole('img', { name: 'Spectrum. main at 137.9 MHz' }).waitFor();
  });

  it('filters, pages, zooms and downloads on a private daemon, and shows text from the air as text', async () => {
    const directory = scratchFolder();
    const png = await plainPng(2000, 1600);
    const records = Array.from({ length: 30 }, (_, day) => ({
      title: `<i>Day ${day + 1}`,
      time: new Date(Date.UTC(2026, 0, day + 1, 12)).toISOString(),
      ...(day % 10 === 0 && { kind: 'channel', channel: 4, satellite: 'meteor-m2-4' }),
    }));
    await storePictures(directory, png, records);
    await storeText(directory, 'WARNING.txt', 'GALE\r\r\n<img src=x onerror=alert(1)>');
    const daemon = await serveConfig({
      server: { token: 'a&b', private: true },
      station: { directory },
      receivers: [{ id: 'main', source: 'simulator', mode: 'lrpt' }],
    });
    const { page, region, shows, press, giveToken } = await openPage(`${daemon.url}/#/gallery`, { timezoneId: 'UTC' });
    const tiles = region('Pictures').getByRole('listitem');
    const showsDays = (days) =>
      eventually(async () =>
        expect(await tiles.locator('b').allTextContents()).toEqual(days.map((day) => `<i>Day ${day}`)),
      );
    await giveToken('a&b');
    await showsDays(Array.from({ length: 24 }, (_, index) => 30 - index));
    await loaded(tiles.locator('img').first());
    await press('Older');
    await showsDays([6, 5, 4, 3, 2, 1]);
    await page.getByLabel('Satellite').selectOption('meteor-m2-4');
    await showsDays([21, 11, 1]);
    await page.getByLabel('Until').fill('2026-01-11');
    await showsDays([11, 1]);
    await page.reload();
    await showsDays([11, 1]);

    await tiles.first().click();
    const picture = page.getByRole('dialog').getByRole('img', { name: '<i>Day 11' });
    await loaded(picture);
    const fitted = await picture.boundingBox();
    expect([fitted.width / fitted.height, fitted.y + fitted.height]).toEqual([
      expect.closeTo(1.25),
      expect.closeTo(900, 0),
    ]);
    await page.mouse.move(500, 400);
    await page.mouse.wheel(0, -300);
    await eventually(async () => expect((await picture.boundingBox()).width).toBeCloseTo(2 * fitted.width, 0));
    const zoomed = await picture.boundingBox();
    await page.mouse.down();
    await page.mouse.move(440, 370);
    await page.mouse.up();
    expect(await picture.boundingBox()).toMatchObject({
      x: expect.closeTo(zoomed.x - 60, 0),
      y: expect.closeTo(zoomed.y - 30, 0),
    });
    await press('Next picture');
    await shows(page.getByRole('dialog'), /<i>Day 11 Jan 12:00 · 2,000 × 1,600/);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Download' }).click(),
    ]);
    expect(readFileSync(await download.path()).equals(png)).toBe(true);
    await page.keyboard.press('Escape');

    await region('Texts').getByText('WARNING.txt').click();
    await shows(region('Texts').locator('pre'), /^GALE\n<img src=x onerror=alert\(1\)>$/);
    await loaded(region('Arriving now').getByRole('img'));
  });
});
