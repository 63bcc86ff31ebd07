import { afterAll, describe, expect, it } from 'vitest';
import { eventually } from '../support/cli.js';
import { closeBrowser, isLoud, LAN_NAME, NO_BROWSER, openPage, serveConfig } from './browser.js';

afterAll(closeBrowser);

const TOKEN = 'a&b =c';

function serveWithToken(isPrivate, symbolRate) {
  const receivers = [{ id: 'main', source: 'simulator', mode: 'dsr', symbolRate }];
  return serveConfig({ server: { token: TOKEN, private: isPrivate }, receivers });
}

describe.skipIf(NO_BROWSER)('the dashboard and the token', () => {
  it('asks for it on a private daemon, keeps it for the tab, and plays audio without HTTPS', async () => {
    const daemon = await serveWithToken(true);
    const { page, shows, press, heard, giveToken } = await openPage(daemon.url.replace('127.0.0.1', LAN_NAME));
    expect(await page.evaluate(() => isSecureContext)).toBe(false);
    await press('Cancel');
    await press('Give the token');
    await giveToken('wrong');
    await shows(page.getByRole('dialog'), /refused that token/);
    await giveToken(TOKEN);
    await shows('Reception', /Locked/);

    await page.reload();
    await shows('Events', /Frame sync established/);
    await press('Play Mono A');
    await eventually(async () => isLoud(await heard()));
    const playlist = await page.getByRole('link', { name: 'Playlist' }).getAttribute('href');
    expect((await fetch(playlist.replace(LAN_NAME, '127.0.0.1'))).status).toBe(200);
    expect(await page.evaluate(() => localStorage.length)).toBe(0);
  });

  it('asks only for a change where reads are open, and keeps it out of links', async () => {
    const daemon = await serveWithToken(false, '2M');
    const { page, shows, press, giveToken } = await openPage(daemon.url);
    await press('Reset');
    await giveToken(TOKEN);
    await shows('Events', /Acquiring again/);
    await page.reload();
    await shows('Programmes', /Glocken/);
    expect(await page.locator('a[href*="token"]').count()).toBe(0);
  });
});
