import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eventually, scratchFolder, serve } from '../support/cli.js';
import { isLoud, LAN_NAME, NO_BROWSER, openPage } from './browser.js';

const TOKEN = 'a&b =c';

function serveWithToken(isPrivate) {
  const path = join(scratchFolder(), 'station.yaml');
  const receivers = [{ id: 'main', source: 'simulator', mode: 'dsr' }];
  writeFileSync(path, JSON.stringify({ server: { token: TOKEN, private: isPrivate }, receivers }));
  return serve(['--config', path]);
}

async function giveToken(page, token) {
  await page.getByLabel('Token', { exact: true }).fill(token);
  await page.keyboard.press('Enter');
}

describe.skipIf(NO_BROWSER)('the dashboard and the token', () => {
  it('asks for it on a private daemon, keeps it for the tab, and plays audio without HTTPS', async () => {
    const daemon = await serveWithToken(true);
    const { page, shows, press, heard } = await openPage(daemon.url.replace('127.0.0.1', LAN_NAME));
    expect(await page.evaluate(() => isSecureContext)).toBe(false);
    await press('Cancel');
    await press('Give the token');
    await giveToken(page, 'wrong');
    await shows(page.getByRole('dialog'), /refused that token/);
    await giveToken(page, TOKEN);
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
    const daemon = await serveWithToken(false);
    const { page, shows, press } = await openPage(daemon.url);
    await press('Reset');
    await giveToken(page, TOKEN);
    await shows('Events', /Acquiring again/);
    await page.reload();
    await shows('Programmes', /Glocken/);
    expect(await page.locator('a[href*="token"]').count()).toBe(0);
  });
});
