import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Type, TypeRegistry } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { HistoryPoint, ReceiverEvent, Stamp } from '../../src/common/records.js';
import { ReceiverStatus } from '../../src/common/status.js';
import { eventually, scratchFolder, start } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';
import { createGenerator } from '../support/link.js';
import { AUDIO, listen, MAIN, SLOW_DSR, startDaemon, stubDaemon, TELEVISION } from './daemon.js';

TypeRegistry.Set('Unsafe', (schema, value) =>
  schema.enum ? schema.enum.includes(value) : typeof value === schema.type,
);

/** It fits the schema, and has no field that the schema does not describe. */
function expectValid(schema, document) {
  expect([...Value.Errors(schema, document)].map(({ path, message }) => `${path}: ${message}`)).toEqual([]);
  expect(Value.Clean(schema, structuredClone(document))).toEqual(document);
}

let api;
const get = async (path) => (await api.ask(path)).json;
const patch = (body, path = MAIN) => api.ask(path, { method: 'PATCH', body });
const locked = () =>
  eventually(async () => {
    const status = await get(MAIN);
    return status.state === 'locked' && status.payload.channels.length > 0 && status.streams.length > 0 && status;
  });

beforeAll(async () => {
  api = await startDaemon({ id: 'main', ...SLOW_DSR, simulation: { esn0Db: 15, carrierOffsetHz: 20e3 } });
  await locked();
});
afterAll(() => api.stop());

describe('status and records', () => {
  it('gives a valid status with the figures that were simulated', async () => {
    const status = await locked();
    expectValid(ReceiverStatus, status);
    expect(Math.abs(status.signal.esn0Db - 15)).toBeLessThan(1);
    expect(Math.abs(status.signal.carrierOffsetHz - 20e3)).toBeLessThan(1000);
    expect(await get('/api/v1/receivers')).toMatchObject([{ id: 'main', mode: 'dsr' }]);
  });

  it('pages through the events', async () => {
    const events = await get(`${MAIN}/events`);
    expectValid(Type.Array(Type.Composite([ReceiverEvent, Stamp])), events);
    expect(events.slice(0, 2)).toMatchObject([
      { sequence: 1, type: 'source-opened' },
      { sequence: 2, type: 'locked' },
    ]);
    expect(await get(`${MAIN}/events?after=1&limit=2`)).toEqual(events.slice(1, 3));
    expect(await get(`${MAIN}/events?after=999999`)).toEqual([]);
    const [latest, ...more] = await get(`${MAIN}/events?limit=1`);
    expect([latest.sequence >= events.length, more]).toEqual([true, []]);
  });

  it('pages through the frames', async () => {
    for (const hex of ['aa', 'bb', 'cc'])
      api.receivers[0].frames.add({ seconds: 1, bytes: Buffer.from(hex, 'hex'), fields: { extra: '<b>' } });
    expect(await get(`${MAIN}/frames?limit=2`)).toMatchObject([{ hex: 'bb', extra: '<b>' }, { hex: 'cc' }]);
    expect(await get(`${MAIN}/frames?after=0&limit=1`)).toMatchObject([{ hex: 'aa', sequence: 1 }]);
  });

  it('keeps a history', async () => {
    await eventually(async () => (await get(`${MAIN}/history`)).some((point) => point.locked && point.blocks > 0));
    expectValid(Type.Array(HistoryPoint), await get(`${MAIN}/history`));
  });

  it('is healthy and ready', async () => {
    expect((await api.ask('/healthz')).status).toBe(200);
    await eventually(async () => (await api.ask('/readyz')).status === 200);
  });

  it('is healthy but not ready before its receivers have started', async () => {
    const early = await listen([]);
    onTestFinished(() => early.close());
    const replies = await Promise.all(['/healthz', '/readyz', MAIN].map((path) => early.ask(path)));
    expect(replies.map(({ status }) => status)).toEqual([200, 503, 503]);
  });
});

describe('streams', () => {
  it('gives the same WAV over HTTP and as a WebSocket', async () => {
    const { messages } = await api.connect(`${MAIN}/audio/01.wav`);
    const response = await api.open(`${MAIN}/audio/01.wav`);
    expect(response.headers['content-type']).toBe('audio/wav');
    let wav = Buffer.alloc(0);
    for await (const bytes of response) if ((wav = Buffer.concat([wav, bytes])).length > 8000) break;
    expect([wav.toString('latin1', 8, 12), wav.readUInt16LE(22), wav.readUInt32LE(24)]).toEqual(['WAVE', 2, 32000]);
    expect(new Set(wav.subarray(44)).size).toBeGreaterThan(50);
    await eventually(() => Buffer.concat(messages).includes(wav.subarray(44)));
    expect(messages[0]).toEqual(wav.subarray(0, 44));
  });

  it('lists every programme in the playlist, at an address that answers', async () => {
    const { streams } = await locked();
    const links = (await api.ask('/api/v1/playlist.m3u')).text.match(/^http.*/gm);
    expect(links).toEqual(streams.filter(({ audio }) => audio).map(({ id }) => `${api.url}${MAIN}/audio/${id}.wav`));
    for (const link of links) expect((await fetch(link, { method: 'HEAD' })).status).toBe(200);
  });

  it('keeps a name from the air on its line of the playlist', async () => {
    const { ask, url } = await stubDaemon({}, { streams: [{ ...TELEVISION, title: 'A\r\nB' }] });
    expect((await ask('/api/v1/playlist.m3u')).text).toBe(
      `#EXTM3U\n#EXTINF:-1,main 40a0 A\uFFFD\uFFFDB\n${url}${MAIN}/ts/40a0.ts\n`,
    );
  });

  it('gives only the stream that was asked for, and ends it with the samples', async () => {
    const { receiver, open, connect } = await stubDaemon();
    const response = await open(`${MAIN}/ts/40A0.ts`);
    const { socket, messages } = await connect(`${MAIN}/ts/40a0.ts`);
    for (const [stream, text] of [
      [TELEVISION, 'a'],
      [AUDIO, 'x'],
      [{ ...TELEVISION, id: '40a1' }, 'y'],
      [TELEVISION, 'b'],
    ])
      receiver.publish('chunk', { stream, bytes: Buffer.from(text) });
    receiver.publish('status', { state: 'ended' });
    expect((await once(socket, 'close'))[0]).toBe(1000);
    expect([response.headers['content-type'], (await response.toArray()).join(''), messages.join('')]).toEqual([
      'video/mp2t',
      'ab',
      'ab',
    ]);
  });

  it('lets a player that comes early wait for the first streams', async () => {
    const { receiver, open } = await stubDaemon({}, { streams: [], state: 'searching' });
    setTimeout(() => (receiver.fields.streams = [AUDIO]), 200);
    expect((await open(`${MAIN}/audio/01.wav`)).statusCode).toBe(200);
  });
});

describe('the WebSocket of topics', () => {
  const topicsOf = (messages) => [...new Set(messages.map(({ topic }) => topic))].sort();

  it('starts with the status, and sends no plots unless asked', async () => {
    const { messages } = await api.connect(`${MAIN}/stream`);
    await eventually(() => messages.length > 3);
    expect(messages[0].topic).toBe('status');
    expectValid(ReceiverStatus, messages[0].data);
    expect(topicsOf(messages).filter((topic) => topic !== 'events')).toEqual(['status']);
  });

  it('has the worker make plots only while someone watches', async () => {
    const plotted = [];
    const note = ({ report, constellation, spectrum }) => report && plotted.push(Boolean(constellation ?? spectrum));
    const { thread } = api.receivers[0].feed.worker;
    thread.on('message', note);
    onTestFinished(() => thread.off('message', note));
    await api.connect(`${MAIN}/stream`);
    await eventually(() => plotted.length > 4);
    expect(plotted).not.toContain(true);

    const { socket, messages } = await api.connect(`${MAIN}/stream?topics=constellation,spectrum`);
    await eventually(() => expect(topicsOf(messages)).toEqual(['constellation', 'spectrum']));
    const { startHz, binHz, powersDb } = messages.find(({ topic }) => topic === 'spectrum').data;
    const powerAt = (hertz) => powersDb[Math.round((hertz - startHz) / binHz)];
    expect(powerAt(200e3) - powerAt(-1.55e6)).toBeGreaterThan(8);
    expect(plotted).toContain(true);

    socket.close();
    await eventually(() => !plotted.slice(-5).includes(true));
  });
});

describe('monitoring', () => {
  it('has every metric of the interface', async () => {
    await locked();
    const { text } = await api.ask('/metrics');
    const names =
      'esn0_decibels carrier_offset_hertz sync_hits_total sync_misses_total sync_acquisitions_total sync_losses_total payload_bytes_total samples_total dropped_samples_total source_up source_restarts_total load_ratio';
    for (const name of names.split(' '))
      expect(text).toMatch(new RegExp(`^phaselock_${name}\\{receiver="main"\\} -?\\d`, 'm'));
    expect(text).toContain('phaselock_locked{receiver="main",stage="frame"} 1');
    expect(text).toMatch(/^phaselock_fec_blocks_total\{receiver="main",result="clean"\} [1-9]/m);
    expect(text).toMatch(/^process_resident_memory_bytes \d/m);
  });

  it('has a series for a figure only while it is known', async () => {
    const known = { absolutePhase: { degrees: 135, corrections: 2 }, payload: { tmcc: { emergency: true } } };
    const { ask, receiver } = await stubDaemon({}, known);
    const series = async () => (await ask('/metrics')).text.match(/^phaselock_(absolute|emergency|esn0).*/gm);
    expect(await series()).toEqual([
      'phaselock_absolute_phase_degrees{receiver="main"} 135',
      'phaselock_absolute_phase_corrections_total{receiver="main"} 2',
      'phaselock_emergency_flag{receiver="main"} 1',
    ]);
    Object.assign(receiver.fields, { absolutePhase: null, payload: { tmcc: null } });
    expect(await series()).toBeNull();
  });

  it.skipIf(lacks('promtool'))('passes promtool check metrics', async () => {
    const input = (await api.ask('/metrics')).text;
    expect(await start('promtool', ['check', 'metrics'], { input }).exited).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
  });

  it('describes every route in OpenAPI', async () => {
    const { openapi, paths } = await get('/api/v1/openapi.json');
    const one = '/api/v1/receivers/{id}';
    const below = [
      '',
      '/reset',
      '/simulation',
      '/events',
      '/frames',
      '/history',
      '/stream',
      '/audio/{file}',
      '/ts/{file}',
      '/data/{file}',
    ];
    const others = [
      '/api/v1/receivers',
      '/api/v1/playlist.m3u',
      '/api/v1/openapi.json',
      '/metrics',
      '/healthz',
      '/readyz',
      ...['radios', 'passes', 'files', 'files/{id}', 'receivers/{id}/arriving.png'].map((path) => `/api/v1/${path}`),
      ...['', '/{id}', '/{id}/picture.png', '/{id}/thumbnail.jpg'].map((path) => `/api/v1/pictures${path}`),
    ];
    expect([openapi, Object.keys(paths).sort()]).toEqual([
      '3.1.0',
      [...below.map((path) => one + path), ...others].sort(),
    ]);
    for (const operation of Object.values(paths).flatMap(Object.values))
      expect(operation).toMatchObject({ summary: expect.any(String), responses: { default: expect.any(Object) } });
    const jsonOf = ({ content }) => content['application/json'].schema;
    expect(Object.keys(jsonOf(paths[one].get.responses[200]).properties).sort()).toEqual(
      Object.keys(await get(MAIN)).sort(),
    );
    expect(Object.keys(jsonOf(paths[one].patch.requestBody).properties)).toEqual(['frequency', 'gain', 'offset']);
  });
});

describe('refusals', () => {
  it.each([
    ['GET', '/nothing', undefined, 404, 'openapi.json'],
    ['DELETE', MAIN, undefined, 404, 'DELETE'],
    ['GET', '/%zz', undefined, 400, '%25'],
    ['GET', '/api/v1/receivers/mian', undefined, 404, 'Choose main'],
    ['GET', `${MAIN}/audio/99.wav`, undefined, 404, '01.wav'],
    ['GET', `${MAIN}/ts/4010.ts`, undefined, 404, 'check its mode'],
    ['GET', `${MAIN}/stream`, undefined, 426, 'WebSocket'],
    ['GET', `${MAIN}?verbose=1`, undefined, 400, 'verbose'],
    ['GET', '/metrics?verbose=1', undefined, 400, 'verbose'],
    ['GET', `${MAIN}/events?limt=1`, undefined, 400, 'Did you mean limit?'],
    ['GET', `${MAIN}/events?limit=0`, undefined, 400, 'least is 1'],
    ['GET', `${MAIN}/frames?after=x`, undefined, 400, 'not a number'],
    ['GET', `${MAIN}/frames?limit=1&limit=2`, undefined, 400, 'single value'],
    ['PATCH', MAIN, { gain: 10, biasTee: true }, 400, 'biasTee'],
    ['PATCH', MAIN, { source: 'other.cs8' }, 400, 'source'],
    ['PATCH', MAIN, '{"__proto__": {"gain": 10}}', 400, '__proto__'],
    ['PATCH', MAIN, { frequency: 'high' }, 400, '2.4M'],
    ['PATCH', MAIN, { frequency: '100M', gain: 999 }, 400, '0 to 60'],
    ['PATCH', MAIN, { offset: '50M' }, 400, 'outside'],
    ['PATCH', MAIN, {}, 400, 'nothing to change'],
    ['PATCH', MAIN, undefined, 400, 'nothing to change'],
    ['PATCH', MAIN, [1], 400, 'JSON object'],
    ['PATCH', MAIN, '{"gain": ', 400, 'not valid JSON'],
    ['PATCH', `${MAIN}/simulation`, { esn0Db: 99 }, 400, 'most is 60'],
    ['POST', `${MAIN}/reset`, { hard: true }, 400, 'no fields'],
  ])('%s %s %j gets %d, and changes nothing', async (method, path, body, status, words) => {
    const reply = await api.ask(path, { method, body });
    expect([reply.status, reply.json]).toEqual([status, { message: expect.stringContaining(words) }]);
    expect(await get(MAIN)).toMatchObject({
      source: { frequency: 435e6, gain: '30', offset: 0 },
      simulation: { esn0Db: 15 },
    });
  });

  it('asks for JSON when it is sent a form', async () => {
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    expect(await api.ask(MAIN, { method: 'PATCH', headers, body: 'gain=10' })).toMatchObject({
      status: 415,
      text: expect.stringContaining('application/json'),
    });
  });

  it.each([
    [`${MAIN}/stream?topics=status,weather`, 400],
    ['/api/v1/receivers/other/stream', 404],
    [`${MAIN}/audio/99.wav`, 404],
    ['/nothing', 404],
    ['/%zz', 400],
  ])('refuses the WebSocket %s before it opens', async (path, status) => {
    expect(await api.connect(path)).toMatchObject({ status, json: { message: expect.any(String) } });
  });

  it('names the fix for a port that is taken', () =>
    expect(listen([], { port: api.port })).rejects.toThrow(/in use.*--port/));
});

describe('controls', () => {
  const carrierNear = (hertz) =>
    eventually(async () => Math.abs((await locked()).signal.carrierOffsetHz - hertz) < 1000);

  it('retunes, and finds the carrier where it then lies', async () => {
    const { json } = await patch({ frequency: '435.05M', gain: 24, offset: '-30k' });
    expect(json.source).toMatchObject({ frequency: 435.05e6, gain: '24', offset: -30e3 });
    await carrierNear(-30e3);
  });

  it('answers a client that offers HTTP/2 as it does any other', async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    expect((await api.ask(MAIN, { headers })).json.id).toBe('main');
    expect((await api.ask(MAIN, { method: 'PATCH', headers, body: { gain: 26 } })).json.source.gain).toBe('26');
  });

  it('acquires again at a reset, and tells the WebSocket', async () => {
    const { acquisitions } = (await locked()).sync;
    const { messages } = await api.connect(`${MAIN}/stream?topics=events`);
    expect((await api.ask(`${MAIN}/reset`, { method: 'POST', body: '' })).status).toBe(200);
    await eventually(async () => (await locked()).sync.acquisitions > acquisitions);
    expect(messages.map(({ data }) => data.type)).toEqual(expect.arrayContaining(['reset', 'locked']));
  });

  it('changes the simulated signal', async () => {
    expect((await patch({ esn0Db: -20 }, `${MAIN}/simulation`)).json.simulation.esn0Db).toBe(-20);
    await eventually(async () => (await get(MAIN)).state === 'searching');
    expectValid(ReceiverStatus, await get(MAIN));
    expect((await api.ask('/metrics')).text).toContain('phaselock_locked{receiver="main",stage="frame"} 0');
  });
});

it('stays up at the end of a recording, which has no frequency to set', async () => {
  const source = join(scratchFolder(), 'short.cs8');
  writeFileSync(source, createGenerator({ mode: 'dsr', sampleRate: 16e6 }).record(0.02));
  const { ask, stop } = await startDaemon({ id: 'main', source, mode: 'dsr', sampleRate: '16M' });
  onTestFinished(stop);
  await eventually(async () => (await ask(MAIN)).json.state === 'ended');
  expectValid(ReceiverStatus, (await ask(MAIN)).json);
  expect(await ask('/readyz')).toMatchObject({ status: 503, text: expect.stringContaining('main') });
  expect((await ask(MAIN, { method: 'PATCH', body: { frequency: '1M' } })).status).toBe(400);
  expect((await ask(`${MAIN}/simulation`, { method: 'PATCH', body: { esn0Db: 3 } })).status).toBe(400);
});
