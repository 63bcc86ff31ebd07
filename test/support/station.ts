import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { resolveConfig } from '../../src/config/resolve.js';
import { Station } from '../../src/service/station.js';
import { listen } from '../api/daemon.js';
import { createAir, serveAir } from './air.js';

/** A station and its API in this process, stopped when the test ends. */
export async function startStation(config, nowMs = Date.now) {
  const log = [];
  const station = new Station(
    resolveConfig(config),
    pino({}, { write: (line) => log.push(JSON.parse(line).msg) }),
    nowMs,
  );
  const api = await listen(station.receivers, {}, station);
  const stop = () => Promise.all([station.stop(), api.close()]);
  onTestFinished(stop);
  await station.start();
  const request = (path, method = 'GET', body = undefined) =>
    fetch(`http://127.0.0.1:${api.port}${path}`, {
      method,
      body: JSON.stringify(body),
      headers: body && { 'content-type': 'application/json' },
    });
  const get = async (path) => (await request(path)).json();
  return { station, receivers: station.receivers, log, request, get, stop };
}

export async function startAir(senders, sampleRate) {
  const air = createAir(senders, sampleRate);
  const radio = await serveAir(air);
  onTestFinished(radio.close);
  return { air, radio };
}
