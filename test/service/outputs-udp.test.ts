import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openOutput } from '../../src/service/outputs/index.js';
import { Pacer } from '../../src/service/outputs/pacer.js';
import { eventually, scratchFolder, serve } from '../support/cli.js';
import { fixture, FIXTURES } from '../support/fixtures.js';

/** Plays bursts of [time, count] into a pacer, a millisecond at a time. Gives when each item left. */
function departures(bursts) {
  const pacer = new Pacer();
  const [order, timesMs] = [[], []];
  let [next, added] = [0, 0];
  for (let nowMs = 0; next < bursts.length || pacer.length > 0; nowMs++) {
    for (; bursts[next]?.[0] <= nowMs; next++)
      pacer.add(
        Array.from({ length: bursts[next][1] }, () => added++),
        nowMs,
      );
    for (const item of pacer.take(nowMs)) {
      order.push(item);
      timesMs.push(nowMs);
    }
  }
  return { order, timesMs };
}

describe('the pacer', () => {
  it.each([
    ['52 Mbit/s every 40 ms', 40, 198, 10],
    ['a superframe every 250 ms', 250, 60, 20],
    ['a superframe every 1.2 s', 1200, 300, 20],
  ])('evens out %s', (_name, periodMs, count, jitterMs) => {
    const bursts = Array.from({ length: 20_000 / periodMs }, (_, n) => [n * periodMs + ((n * 7) % jitterMs), count]);
    const { timesMs } = departures(bursts);
    const windowMs = 20;
    const expected = (count * windowMs) / periodMs;
    for (let fromMs = 14_000; fromMs < 18_000; fromMs += windowMs) {
      const sent = timesMs.filter((timeMs) => timeMs >= fromMs && timeMs < fromMs + windowMs).length;
      expect(Math.abs(sent - expected)).toBeLessThanOrEqual(1 + 0.05 * expected);
    }
  });

  it('gives every item once, in order, within four seconds', () => {
    const steps = fc.array(fc.tuple(fc.nat(3000), fc.nat(300)), { minLength: 1, maxLength: 12 });
    const property = fc.property(steps, (gaps) => {
      let timeMs = 0;
      const bursts = gaps.map(([gapMs, count]) => [(timeMs += gapMs), count]);
      const arrivalsMs = bursts.flatMap(([atMs, count]) => Array(count).fill(atMs));
      const { order, timesMs } = departures(bursts);
      expect(order).toEqual([...arrivalsMs.keys()]);
      expect(timesMs.every((leftMs, item) => leftMs - arrivalsMs[item] <= 4002)).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it('catches up in small steps after a pause', () => {
    const pacer = new Pacer();
    pacer.add(Array(1000).fill(0), 0);
    expect(pacer.take(5000)).toHaveLength(32);
  });
});

describe('the udp output', () => {
  const packets = (count, first = 0) =>
    Buffer.concat(Array.from({ length: count }, (_, n) => Buffer.alloc(188, first + n).fill(0x47, 0, 1)));
  const chunk = (id, bytes) => ({ stream: { kind: 'ts', id, title: '' }, bytes });

  async function openWithPlayer(stream = '40A0') {
    const player = createSocket('udp4');
    onTestFinished(() => player.close());
    await once(player.bind(0, '127.0.0.1'), 'listening');
    const datagrams = [];
    player.on('message', (bytes) => datagrams.push(bytes));
    return {
      datagrams,
      output: await openOutput({ type: 'udp', stream, host: 'localhost', port: player.address().port }),
    };
  }

  it('sends its stream in sevens, spread over time, and the rest at the end', async () => {
    const { output, datagrams } = await openWithPlayer();
    const startMs = performance.now();
    output.chunk(chunk('40a0', packets(48)));
    output.chunk(chunk('40a1', packets(48, 200)));
    output.chunk(chunk('40a0', packets(96, 48)));
    await eventually(() => datagrams.length === 20);
    expect(performance.now() - startMs).toBeGreaterThan(450);
    await output.close();
    await eventually(() => expect(datagrams.map(({ length }) => length / 188)).toEqual([...Array(20).fill(7), 4]));
    expect(Buffer.concat(datagrams).equals(packets(144))).toBe(true);
    expect(output.status()).toMatchObject({ type: 'udp', bytes: 144 * 188, error: null });
  });

  it('bounds its queue, and says that it drops', async () => {
    const { output } = await openWithPlayer();
    for (let megabytes = 0; megabytes < 30; megabytes++) output.chunk(chunk('40a0', Buffer.alloc(188 * 5320)));
    expect(output.status().error).toContain('dropped');
    await output.close();
    expect(output.status().bytes).toBeLessThan(11e6);
  });

  it('names the streams that there are when its own never comes', async () => {
    const { output } = await openWithPlayer('4010');
    for (let superframe = 0; superframe < 30; superframe++)
      for (const id of ['4030', '4031']) output.chunk(chunk(id, packets(1)));
    expect(output.status().error).toMatch(/stream 4010.*4030 or 4031/);
    output.chunk(chunk('4010', packets(1)));
    expect(output.status().error).toBeNull();
    await output.close();
  });
});

it.skipIf(!FIXTURES)("sends a capture's stream from the daemon, packet for packet", async () => {
  const player = createSocket('udp4');
  onTestFinished(() => player.close());
  await once(player.bind(0, '127.0.0.1'), 'listening');
  const datagrams = [];
  player.on('message', (bytes) => datagrams.push(bytes));
  const directory = scratchFolder();
  const outputs = [
    { type: 'files', directory },
    { type: 'udp', stream: '4030', port: player.address().port },
  ];
  const source = fixture('captures/isdb-layers_2400k.cu8');
  const receiver = { id: 'main', source, mode: 'isdb-s', symbolRate: '1.443M', outputs };
  writeFileSync(join(directory, 'config.yaml'), JSON.stringify({ receivers: [receiver] }));
  const daemon = await serve(['--config', join(directory, 'config.yaml')]);
  await daemon.until(({ state }) => state === 'ended');
  await eventually(() => Buffer.concat(datagrams).equals(readFileSync(join(directory, 'ts-4030.ts'))));
  expect(datagrams.length).toBeGreaterThan(20);
  expect(new Set(datagrams.slice(0, -1).map(({ length }) => length))).toEqual(new Set([7 * 188]));
});
