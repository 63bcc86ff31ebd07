import { EventEmitter, once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { startServer } from '../../src/api/server.js';
import { blankSiteFindings } from '../../src/common/site.js';
import { blankSignalStatus } from '../../src/common/status.js';
import { resolveConfig } from '../../src/config/resolve.js';
import { Station } from '../../src/service/station.js';

export const MAIN = '/api/v1/receivers/main';

/** DSR at a fifth of its rate, which costs little. */
export const SLOW_DSR = { source: 'simulator', mode: 'dsr', symbolRate: '2M' };

export const AUDIO = { kind: 'audio', id: '01', title: 'One', audio: { channels: 2, sampleRate: 32000 } };
export const TELEVISION = { kind: 'ts', id: '40a0', title: '' };

/** A receiver that publishes only what a test tells it to. */
export function stubReceiver(fields = {}) {
  const emitter = new EventEmitter().setMaxListeners(0);
  const stub = {
    config: { id: 'main' },
    resets: 0,
    fields: { id: 'main', mode: 'dsr', state: 'locked', streams: [AUDIO, TELEVISION], ...fields },
    status: () => ({
      ...blankSignalStatus(),
      site: blankSiteFindings(),
      source: { up: true },
      worker: {},
      outputs: [],
      ...stub.fields,
    }),
    reset: () => stub.resets++,
    publish: (topic, data) => emitter.emit(topic, data),
    subscribers: (topic) => emitter.listenerCount(topic),
    subscribe(topic, listener) {
      emitter.on(topic, listener);
      return () => emitter.off(topic, listener);
    },
  };
  return stub;
}

/** The API over the given receivers, in this process. It is always reached over loopback. */
export async function listen(receivers, settings = {}, station = { receivers, radios: [], archive: { pictures: {} } }) {
  const log = [];
  const logger = pino({}, { write: (line) => log.push(line) });
  const server = await startServer({ host: '127.0.0.1', port: 0, private: false, ...settings }, station, logger);
  const port = Number(new URL(server.url).port);

  /** Unlike fetch, it can set Host and Origin. Resolves at the response's head. */
  const open = async (path, { method = 'GET', headers = {}, body = undefined } = {}) => {
    const type = body === undefined ? {} : { 'content-type': 'application/json' };
    const sent = httpRequest({ host: '127.0.0.1', port, path, method, headers: { ...type, ...headers }, agent: false });
    const [response] = await once(sent.end(typeof body === 'object' ? JSON.stringify(body) : body), 'response');
    sent.on('error', () => undefined);
    return response.on('error', () => undefined);
  };
  const ask = async (path, options = {}) => readReply(await open(path, options));

  /** Resolves with the socket and its messages, or with the refusal. */
  const connect = (path, headers = {}) =>
    new Promise((resolve, reject) => {
      const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, { headers });
      const messages = [];
      onTestFinished(() => socket.terminate());
      socket.on('message', (data, binary) => messages.push(binary ? data : JSON.parse(data)));
      socket.on('open', () => resolve({ status: 101, socket, messages })).on('error', reject);
      socket.on('unexpected-response', (_request, response) => resolve(readReply(response)));
    });
  return { ...server, port, log, logger, open, ask, connect };
}

async function readReply(response) {
  const text = Buffer.concat(await response.toArray()).toString();
  const json = text !== '' && response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, text, json };
}

/** For one test. */
export async function stubDaemon(settings = {}, fields = {}) {
  const receiver = stubReceiver(fields);
  const api = await listen([receiver], settings);
  onTestFinished(() => api.close());
  return { ...api, receiver };
}

/** Real receivers, each with its worker. The caller stops it. */
export async function startDaemon(...receivers) {
  const station = new Station(resolveConfig({ receivers }), pino({ level: 'silent' }));
  const api = await listen(station.receivers, {}, station);
  await station.start();
  return { ...api, receivers: station.receivers, stop: () => Promise.all([station.stop(), api.close()]) };
}
