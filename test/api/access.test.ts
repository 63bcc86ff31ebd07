import { describe, expect, it } from 'vitest';
import { serve } from '../support/cli.js';
import { listen, MAIN, stubDaemon } from './daemon.js';

const token = 'correct horse+battery&staple';
const bearer = (text) => ({ authorization: `Bearer ${text}` });
const inQuery = `token=${encodeURIComponent(token)}`;
const reset = (api, headers = {}, query = '') => api.ask(`${MAIN}/reset${query}`, { method: 'POST', headers });

describe('on loopback', () => {
  it.each([
    ['127.0.0.1:8400', 200],
    ['localhost', 200],
    ['LOCALHOST:8400', 200],
    ['radio.localhost:8400', 200],
    ['[::1]:8400', 200],
    ['station.example:8400', 403],
    ['127.0.0.1.example', 403],
    ['localhost.example', 403],
    ['notlocalhost', 403],
  ])('answers the Host %s with %d', async (host, status) => {
    const api = await stubDaemon();
    for (const path of ['/', MAIN, '/metrics'])
      expect((await api.ask(path, { headers: { host } })).status).toBe(status);
    expect((await api.connect(`${MAIN}/stream`, { host })).status).toBe(status === 200 ? 101 : 403);
  });

  it('takes changes and WebSockets from programs and from its own page', async () => {
    const api = await stubDaemon();
    for (const headers of [{}, { origin: api.url }]) {
      expect((await reset(api, headers)).status).toBe(200);
      expect((await api.connect(`${MAIN}/stream`, headers)).status).toBe(101);
    }
    expect(api.receiver.resets).toBe(2);
  });

  it.each(['https://page.example', 'http://127.0.0.1:1', 'null'])('refuses them from the page %s', async (origin) => {
    const api = await stubDaemon();
    expect(await reset(api, { origin })).toMatchObject({ status: 403, text: expect.stringContaining('another page') });
    for (const path of ['stream', 'audio/01.wav'])
      expect((await api.connect(`${MAIN}/${path}`, { origin })).status).toBe(403);
    expect(api.receiver.resets).toBe(0);
    expect((await api.ask(MAIN, { headers: { origin } })).headers).not.toHaveProperty('access-control-allow-origin');
  });

  it('asks for the token on changes once one is set', async () => {
    const api = await stubDaemon({ token });
    expect((await reset(api)).status).toBe(401);
    expect((await reset(api, bearer(token))).status).toBe(200);
  });

  it("takes a proxy's name when it is private", async () => {
    const api = await stubDaemon({ token, private: true });
    const headers = { host: 'station.example', origin: 'https://station.example' };
    expect((await api.ask(MAIN, { headers })).status).toBe(401);
    expect((await api.connect(`${MAIN}/stream?${inQuery}`, headers)).status).toBe(101);
  });
});

describe('on another address', () => {
  const host = '0.0.0.0';

  it('without a token, allows reads under any name, refuses changes with the fix, and warns', async () => {
    const api = await stubDaemon({ host });
    expect((await api.ask(MAIN, { headers: { host: 'station.example' } })).status).toBe(200);
    for (const headers of [{}, bearer('undefined'), bearer('')])
      expect(await reset(api, headers)).toMatchObject({
        status: 403,
        text: expect.stringContaining('PHASELOCK_TOKEN'),
      });
    expect(api.receiver.resets).toBe(0);
    expect(api.log.join()).toContain('PHASELOCK_TOKEN');
  });

  it('takes a change only with the token in its header', async () => {
    const api = await stubDaemon({ host, token });
    const wrong = [{}, bearer('x'), bearer(token.slice(0, -1)), bearer(`${token}x`), { authorization: token }];
    for (const headers of wrong) {
      const refusal = await reset(api, headers);
      expect(refusal).toMatchObject({ status: 401, headers: { 'www-authenticate': expect.stringMatching(/^Bearer/) } });
    }
    expect((await reset(api, {}, `?${inQuery}`)).status).toBe(401);
    for (const path of [MAIN, `${MAIN}/simulation`])
      expect((await api.ask(path, { method: 'PATCH', body: {} })).status).toBe(401);
    expect(api.receiver.resets).toBe(0);
    expect((await reset(api, bearer(token))).status).toBe(200);
    expect((await api.ask(MAIN)).status).toBe(200);
  });
});

describe('a private daemon', () => {
  const settings = { host: '0.0.0.0', token, private: true };

  it('asks for the token on every route but the page and /healthz', async () => {
    const api = await stubDaemon(settings);
    const { paths } = (await api.ask('/api/v1/openapi.json', { headers: bearer(token) })).json;
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => [method, path]),
    );
    expect(routes.length).toBeGreaterThan(15);
    for (const [method, path] of routes) {
      const { status } = await api.ask(path.replace('{id}', 'main').replace('{file}', '01.wav'), { method });
      expect(status, `${method} ${path}`).toBe(path === '/healthz' ? 200 : 401);
    }
    expect((await api.connect(`${MAIN}/stream`)).status).toBe(401);
    const page = await api.ask('/');
    expect((await api.ask(`/${/assets\/[\w.-]+/.exec(page.text)[0]}`)).status).toBe(200);
  });

  it('takes the token of a read from the query, and the playlist passes it on', async () => {
    const api = await stubDaemon(settings);
    expect((await api.connect(`${MAIN}/stream?topics=status&${inQuery}`)).status).toBe(101);
    expect((await api.ask(`${MAIN}?token=wrong`)).status).toBe(401);
    const link = new URL((await api.ask(`/api/v1/playlist.m3u?${inQuery}`)).text.split('\n')[2]);
    expect((await api.open(link.pathname + link.search)).statusCode).toBe(200);
    expect((await api.ask('/api/v1/playlist.m3u', { headers: bearer(token) })).text).not.toContain('token');
  });

  it.each([
    '/nothing?',
    '/%zz?',
    '/assets/nothing?',
    `${MAIN}x?`,
    `${MAIN}?typo=1&`,
    `${MAIN}/stream?topics=x&`,
    `${MAIN}/reset?`,
  ])('never repeats the token in the refusal of %s', async (start) => {
    const api = await stubDaemon(settings);
    const { status, json } = await api.ask(start + inQuery);
    expect([400, 404]).toContain(status);
    expect(json.message + api.log.join()).not.toContain('horse');
  });

  it.each([
    [{ private: true }, 'PHASELOCK_TOKEN'],
    [{ token: 'пароль' }, 'ASCII'],
  ])('does not start with %j', (faulty, fix) => expect(listen([], faulty)).rejects.toThrow(fix));
});

it('reads PHASELOCK_TOKEN, and never prints it', async () => {
  const daemon = await serve(['simulator', '--mode', 'dsr', '--symbol-rate', '1M'], {
    env: { ...process.env, PHASELOCK_TOKEN: token },
  });
  const post = (headers) => fetch(`${daemon.url}${MAIN}/reset`, { method: 'POST', headers });
  expect([(await post({})).status, (await post(bearer(token))).status]).toEqual([401, 200]);
  await daemon.get(`${MAIN}?${inQuery}`);
  const { stdout, stderr } = await daemon.stop();
  expect(stderr).toContain('Acquiring again');
  expect(stdout + stderr).not.toContain('horse');
});

it.each(['/', MAIN, '/nothing', `${MAIN}/audio/01.wav`])('sends the content security policy with %s', async (path) => {
  const { headers } = await (await stubDaemon()).open(path);
  expect(headers['content-security-policy']).toMatch(/^default-src 'self';.*frame-ancestors 'none'/);
  expect(headers['content-security-policy']).not.toContain('unsafe');
  expect(headers['x-content-type-options']).toBe('nosniff');
});
