import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../src/common/time.js';
import { OrbitStore } from '../../../src/service/orbits/orbit-store.js';
import { eventually, scratchFolder } from '../../support/cli.js';
import { elementsOf, EPOCH_MS, jsonOf, tleOf } from '../../support/orbits.js';

const answerWell = (response, norad) => response.end(jsonOf(elementsOf({ norad })));

/** A directory, a clock, and a server on loopback in CelesTrak's place. */
async function site() {
  const state = { requests: [], answer: answerWell, nowMs: EPOCH_MS, steadyMs: 0, directory: scratchFolder() };
  const server = createServer((request, response) => {
    state.requests.push(request.url);
    state.answer(response, Number(/CATNR=(\d+)/.exec(request.url)?.[1] ?? 57166));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/gp.php`;
  const clock = { nowMs: () => state.nowMs, steadyMs: () => state.steadyMs };
  const open = (options = {}) =>
    OrbitStore.open({ directory: state.directory, norads: [57166], clock, defaultUrl: url, ...options });
  const start = async (options) => {
    const store = await open(options);
    await store.refresh();
    return store;
  };
  const run = async (store, hours) => {
    for (let hour = 0; hour < hours; hour++) {
      state.nowMs += HOUR_MS;
      state.steadyMs += HOUR_MS;
      await store.refresh();
    }
  };
  return Object.assign(state, { url, open, start, run });
}

it('asks once a day for each orbit that is needed, however often it is restarted', async () => {
  const here = await site();
  await here.start({ norads: [] });
  expect([here.requests, readdirSync(here.directory)]).toEqual([[], []]);
  const norads = [57166, 59051, 57166];
  for (let restart = 0; restart < 23; restart++) await here.run(await here.start({ norads }), 1);
  expect(here.requests).toEqual(['/gp.php?CATNR=57166&FORMAT=json', '/gp.php?CATNR=59051&FORMAT=json']);
  const store = await here.open({ norads });
  expect(store.elements).toEqual([elementsOf(), elementsOf({ norad: 59051 })]);
  const { elements } = store;
  await store.refresh();
  expect(store.elements).toBe(elements);
  await here.run(store, 48);
  expect(here.requests).toHaveLength(6);
});

it('renews many satellites at four requests a day', async () => {
  const here = await site();
  await here.run(await here.start({ norads: [1, 2, 3, 4, 5, 6, 7, 8] }), 4 * 24);
  expect(here.requests).toHaveLength(8 + 4 * 4);
});

it('asks once for two processes that share the directory', async () => {
  const here = await site();
  const [first, second] = [await here.start(), await here.start()];
  await here.run(first, 24);
  await second.refresh();
  expect(here.requests).toHaveLength(2);
});

it.each([5, -5])('makes no request of a clock that jumps by %d days, nor of a restart after it', async (days) => {
  const here = await site();
  const store = await here.start();
  here.nowMs += days * DAY_MS;
  await here.run(store, 1);
  const restarted = await here.start();
  await here.run(restarted, 22);
  expect(here.requests).toHaveLength(1);
  await here.run(restarted, 1);
  expect(here.requests).toHaveLength(2);
});

it('is not put off for good by a clock that starts in 1970', async () => {
  const here = await site();
  await here.start();
  here.nowMs = 0;
  await here.run(await here.start(), 24);
  expect(here.requests).toHaveLength(2);
});

it.each([
  ['a refusal', (response) => response.writeHead(403).end(), /HTTP 403/, 24],
  ['a redirect', (response) => response.writeHead(301, { location: '/elsewhere' }).end(), /HTTP 301/, 24],
  ['an error page', (response) => response.end('<html>Sign in</html>'), /it starts "<html>Sign in/, 24],
  ['another satellite', (response) => answerWell(response, 5), /other satellites only/, 24],
  ['too much', (response) => response.end(Buffer.alloc(17 * 2 ** 20, 32)), /over 16 MiB/, 24],
  ['a hang', (response) => response.write('['), /No answer came in 1 s/, 8],
  ['a broken connection', (response) => response.destroy(), /connection failed/, 8],
])('keeps the last orbits after %s, warns, and waits', async (name, answer, message, waitHours) => {
  const here = await site();
  await here.start();
  here.answer = answer;
  here.nowMs += DAY_MS;
  const failed = await here.start(name === 'a hang' ? { timeoutMs: 1000 } : {});
  here.answer = answerWell;
  const restarted = await here.start();
  await here.run(restarted, waitHours - 1);
  for (const store of [failed, restarted]) {
    expect(store.elements).toEqual([elementsOf()]);
    expect(store.warnings).toEqual([expect.stringMatching(message)]);
  }
  expect(here.requests).toHaveLength(2);
  await here.run(restarted, 1);
  expect([here.requests.length, restarted.warnings]).toEqual([3, []]);
});

it('stops at an error, asks ever more seldom for an unknown number, and still gets the others', async () => {
  const here = await site();
  here.answer = (response, norad) => (norad === 1 ? response.writeHead(404).end() : answerWell(response, norad));
  const store = await here.start({ norads: [1, 2] });
  await here.run(store, 7);
  expect(here.requests).toHaveLength(1);
  await here.run(store, 14 * 24);
  expect(store.elements).toMatchObject([{ norad: 2 }]);
  // After 0, 1, 3 and 7 days.
  expect(here.requests.filter((url) => url.includes('CATNR=1&'))).toHaveLength(4);
});

it('does not ask again after a restart in mid-request', async () => {
  const here = await site();
  here.answer = () => undefined;
  const store = await here.open();
  void store.refresh();
  await eventually(() => here.requests.length === 1);
  expect((await here.start()).warnings).toEqual([expect.stringMatching(/interrupted/)]);
  await store.close();
  expect(here.requests).toHaveLength(1);
});

it('tries again in ten minutes if there was no network', async () => {
  const here = await site();
  const offline = new TypeError('fetch failed', { cause: Object.assign(new Error(), { code: 'EAI_AGAIN' }) });
  const fetching = vi.spyOn(globalThis, 'fetch').mockRejectedValueOnce(offline);
  onTestFinished(() => fetching.mockRestore());
  const store = await here.start();
  await store.refresh();
  expect([here.requests, store.warnings]).toEqual([[], [expect.stringMatching(/EAI_AGAIN/)]]);
  here.steadyMs += 10 * MINUTE_MS;
  await store.refresh();
  expect(store.elements).toHaveLength(1);
});

it('does not ask the default server while it cannot note that it did', async () => {
  const here = await site();
  writeFileSync(join(here.directory, 'orbits'), '');
  expect((await here.start()).warnings[0]).toMatch(/^Cannot write/);
  expect(here.requests).toEqual([]);
});

it('replaces a damaged copy', async () => {
  const here = await site();
  await here.start();
  writeFileSync(join(here.directory, 'orbits', '57166.json'), '{"version":1');
  const store = await here.open();
  expect(store.warnings).toEqual([expect.stringMatching(/57166.json is damaged/)]);
  await store.refresh();
  expect([store.elements, store.warnings]).toEqual([[elementsOf()], []]);
});

it('gets all satellites from a URL in one request, and shows no key from it', async () => {
  const here = await site();
  const sets = [1, 2, 3].map((norad) => elementsOf({ norad }));
  here.answer = (response) => response.end(sets.flatMap(tleOf).join('\r\n'));
  const orbits = `${here.url}?key=sesame`;
  expect((await here.start({ orbits, norads: [1, 2] })).elements).toEqual(sets.slice(0, 2));
  const store = await here.start({ orbits, norads: [3] });
  expect([store.elements, here.requests.length]).toEqual([[sets[2]], 1]);
  here.answer = (response) => response.writeHead(500).end();
  await here.run(store, 24);
  expect(store.warnings).toEqual([expect.not.stringContaining('sesame')]);
});

it('refuses a bad file at the start, but later keeps the last good one', async () => {
  const here = await site();
  const orbits = join(here.directory, 'elements.json');
  await expect(here.open({ orbits })).rejects.toThrow(/Cannot read .*elements.json/);
  await expect(here.open({ orbits: 'ftp://127.0.0.1/x' })).rejects.toThrow(/http or https/);
  writeFileSync(orbits, jsonOf(elementsOf()));
  const store = await here.start({ orbits });
  for (const spoil of [() => writeFileSync(orbits, '[{'), () => rmSync(orbits)]) {
    spoil();
    await store.refresh();
    expect([store.elements, store.warnings]).toEqual([[elementsOf()], [expect.stringMatching(/stay in use/)]]);
  }
  writeFileSync(orbits, jsonOf(elementsOf({ meanAnomaly: 1 })));
  await store.refresh();
  expect([store.elements[0].meanAnomaly, store.warnings, here.requests]).toEqual([1, [], []]);
});
