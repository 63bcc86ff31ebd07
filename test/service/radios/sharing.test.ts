import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../../src/config/load.js';
import { resolveConfig } from '../../../src/config/resolve.js';
import { groupByRadio } from '../../../src/service/radios/sharing.js';
import { checkStation } from '../../../src/service/station.js';
import { createAir } from '../../support/air.js';
import { eventually, NO_EMULATOR, phaselock, scratchFolder, serve } from '../../support/cli.js';
import { decode } from '../../support/link.js';
import { startAir, startStation } from '../../support/station.js';

const PACKETS = { mode: 'ax25', symbolRate: 9600, frequency: 435.0e6 };
const FRAMES = { mode: 'ccsds', symbolRate: 60e3, frequency: 435.12e6 };
const SENDERS = [
  { ...PACKETS, esn0Db: 16 },
  { ...FRAMES, esn0Db: 8 },
];

const configOf = (source, ...receivers) => ({
  receivers: receivers.map((receiver, n) => ({ id: 'abcdefgh'[n], source, ...receiver })),
});
const groupsOf = (config, plugged = {}) => groupByRadio(resolveConfig(config), plugged);
const tuningOf = (...receivers) => {
  const [{ plan, configs }] = groupsOf(configOf('rtl-sdr', ...receivers));
  return plan.tuningFor(configs);
};
const gapsOf = ({ payload }) => payload.virtualChannels.reduce((sum, { gaps }) => sum + gaps, 0);

/** What each sender sends in its first seconds, read from a noise-free copy of it alone. */
function sentBy(n, seconds) {
  const senders = SENDERS.map((sender, k) => ({ ...sender, esn0Db: 25, isOn: () => k === n }));
  const samples = createAir(senders, 250e3).record(SENDERS[n].frequency, seconds);
  const { frames } = decode(samples, { ...SENDERS[n], sampleRate: 250e3, format: 'cu8' }).output;
  expect(frames.length).toBeGreaterThan(2);
  return frames.map(({ hex }) => hex);
}

describe('the plan for a shared radio', () => {
  it.each([
    [[435.0e6, 435.1e6], 1.024e6],
    [[435.0e6, 435.4e6, 435.8e6], 1.024e6],
    [[435.0e6, 436.5e6], 2.048e6],
    [[435.0e6, 436.1e6, 437.2e6], 2.4e6],
  ])('holds %j at %d S/s, with the spike in none', (frequencies, sampleRate) => {
    const tuning = tuningOf(...frequencies.map((frequency) => ({ ...PACKETS, frequency })));
    expect(tuning.sampleRate).toBe(sampleRate);
    for (const frequency of frequencies) {
      expect(Math.abs(frequency - tuning.frequency)).toBeGreaterThan(9600);
      expect(Math.abs(frequency - tuning.frequency)).toBeLessThan(sampleRate / 2 - 9600);
    }
  });

  it("holds both of Meteor's frequencies and all of Orbcomm's at 1.024 MS/s", () => {
    expect(tuningOf({ satellite: 'meteor' }, { satellite: 'orbcomm' })).toMatchObject({
      frequency: 137.5e6,
      sampleRate: 1.024e6,
    });
  });

  it("takes the radio's settings from whichever receiver gives them", () => {
    expect(tuningOf(PACKETS, { ...FRAMES, gain: 30, ppm: 12, biasTee: true })).toMatchObject({
      gain: '30',
      ppm: 12,
      biasTee: true,
    });
  });

  it('knows a radio by any of its spellings', () => {
    const names = [
      'rtl-tcp://Pi',
      'rtl_tcp:pi:1234',
      'rtl-tcp://pi:1235',
      'RTLSDR:1',
      'rtl-sdr:1',
      'simulator',
      'simulator',
    ];
    const config = configOf('', ...names.map((source) => ({ ...PACKETS, source })));
    expect(groupsOf(config).map(({ configs }) => configs.map(({ id }) => id).join(''))).toEqual([
      'ab',
      'c',
      'de',
      'f',
      'g',
    ]);
  });

  it.each([
    [{}, { frequency: 438e6 }, /line 3: .*"a" at 435 MHz and "b" at 438 MHz span 3\.05\d? MHz/],
    [{ sampleRate: '250k' }, { frequency: 435.5e6 }, /"a" at 435 MHz and "b" at 435\.5 MHz span 55\d.*250 kS\/s/],
    [{ gain: 20 }, { gain: 30 }, /line 3: .*"a" gives 20 and "b" gives 30, .* one gain/],
    [{ sampleRate: '1.024M' }, { sampleRate: '2.4M' }, /"a" gives 1024000 and "b" gives 2400000/],
    [{ biasTee: false }, { biasTee: true }, /"a" gives false and "b" gives true/],
  ])('refuses %j beside %j', (first, second, message) => {
    const { receivers } = configOf('rtl-sdr', { ...PACKETS, ...first }, { ...FRAMES, ...second });
    const text = `receivers:\n${receivers.map((receiver) => `  - ${JSON.stringify(receiver)}\n`).join('')}`;
    expect(() => parseConfig(text, 'x.yaml', checkStation)).toThrow(message);
  });

  it.each([[['check']], [['serve', '--port', '0', '--config']]])(
    'is refused by %j if there is none',
    async (command) => {
      const { radio } = await startAir([], 250e3);
      const path = join(scratchFolder(), 'x.yaml');
      writeFileSync(path, JSON.stringify(configOf(radio.source, PACKETS, { ...FRAMES, frequency: 440e6 })));
      const { status, stderr } = await phaselock([...command, path]);
      expect([status, stderr]).toEqual([2, expect.stringMatching(/"a" at 435 MHz and "b" at 440 MHz span 5\.05/)]);
    },
  );

  it('gives receivers that cannot share "rtl-sdr" a dongle each, if there are as many', () => {
    const config = configOf('rtl-sdr', PACKETS, { ...FRAMES, frequency: 145e6 });
    expect(groupsOf(config, { 'rtl-sdr': 2 })).toHaveLength(2);
    expect(() => groupsOf(config, { 'rtl-sdr': 1 })).toThrow('span');
  });
});

describe('two receivers on one rtl_tcp connection', () => {
  async function start() {
    const { air, radio } = await startAir(SENDERS, 250e3);
    const daemon = await startStation(configOf(radio.source, { ...PACKETS, sampleRate: 250e3 }, FRAMES));
    await eventually(() => daemon.receivers.every((receiver) => receiver.status().state === 'locked'));
    return { air, radio, ...daemon };
  }

  it('each get all their frames while a tracking program steers both, and no change moves the radio', async () => {
    const { air, radio, receivers, request, get } = await start();
    for (let step = 1; step <= 12; step++) {
      const changes = [{ frequency: PACKETS.frequency + 200 * (6 - Math.abs(6 - step)) }, { offset: -200 * step }];
      for (const [n, change] of changes.entries())
        expect((await request(`/api/v1/receivers/${'ab'[n]}`, 'PATCH', change)).status).toBe(200);
      await sleep(250);
    }
    const seconds = air.seconds;
    const refused = await request('/api/v1/receivers/a', 'PATCH', { frequency: 434.5e6 });
    expect([refused.status, (await refused.json()).message]).toEqual([
      400,
      expect.stringMatching(/"a" at 434.5 MHz and "b"/),
    ]);
    await eventually(() => receivers.every(({ frames }) => frames.recent(1)[0].seconds > seconds));
    expect([radio.connections, radio.tunings.length]).toEqual([1, 1]);
    expect(await get('/api/v1/radios')).toMatchObject([
      {
        up: true,
        frequency: radio.tunings[0],
        sampleRate: expect.closeTo(250e3),
        receivers: [{ id: 'a', listening: true }, { id: 'b' }],
      },
    ]);
    const statuses = receivers.map((receiver) => receiver.status());
    for (const [n, receiver] of receivers.entries()) {
      const sent = sentBy(n, seconds);
      expect(
        receiver.frames
          .recent(1000)
          .map(({ bytes }) => Buffer.from(bytes).toString('hex'))
          .slice(0, sent.length),
      ).toEqual(sent);
      expect(statuses[n]).toMatchObject({
        sync: { losses: 0 },
        source: { frequency: SENDERS[n].frequency, droppedSamples: 0 },
      });
    }
  });

  it('cost each other no sample when one is killed or stalls', async () => {
    const { receivers } = await start();
    const [stalled, other] = receivers;
    await stalled.feed.worker.thread.terminate();
    await eventually(() => stalled.status().worker.restarts === 1 && stalled.status().state === 'locked');
    // Nobody reads its ring any more, and the ring is full.
    await stalled.feed.worker.kill();
    await stalled.feed.write(new Uint8Array(2 ** 24));
    const before = stalled.status().source.droppedSamples;
    await eventually(() => stalled.status().source.droppedSamples > before + 100e3);
    expect(other.status()).toMatchObject({ state: 'locked', sync: { losses: 0 }, source: { droppedSamples: 0 } });
    expect(gapsOf(other.status())).toBe(0);
  });

  it('both resume when the connection has been lost', async () => {
    const { radio, receivers } = await start();
    radio.socket.destroy();
    await eventually(() => receivers.every((receiver) => receiver.status().sync.acquisitions >= 2));
    const before = receivers.map(({ frames }) => frames.total);
    await eventually(() => receivers.every(({ frames }, n) => frames.total > before[n]));
    expect(radio.connections).toBe(2);
  });

  it('both lock again when a change moves the radio, and read no sample of the old tuning under the new', async () => {
    const { radio, receivers, request } = await start();
    const [moved, other] = receivers;
    const frames = other.frames.total;
    await request('/api/v1/receivers/a', 'PATCH', { frequency: 435.24e6 });
    await eventually(() => other.status().sync.acquisitions === 2 && other.frames.total > frames + 5);
    expect(radio.tunings).toHaveLength(2);
    expect(Math.abs(other.status().signal.carrierOffsetHz)).toBeLessThan(20);
    await eventually(() => moved.status().state === 'searching');
  });
});

it.skipIf(NO_EMULATOR)(
  'two receivers on one emulated RTL-SDR get their frames, and both resume after a replug',
  async () => {
    const folder = scratchFolder();
    const config = configOf('rtl-sdr', { ...PACKETS, sampleRate: 250e3 }, FRAMES);
    const [path, samples] = [join(folder, 'station.yaml'), join(folder, 'air.cu8')];
    const [{ plan, configs }] = groupsOf(config);
    writeFileSync(path, JSON.stringify(config));
    writeFileSync(samples, createAir(SENDERS, 250e3).record(plan.tuningFor(configs).frequency, 2));
    const report = join(folder, 'radio.json');
    const daemon = await serve(['--config', path], {
      emulate: ['rtl-sdr', samples, '--unplug-after', '4', '--report', report],
    });
    for (const [n, id] of ['a', 'b'].entries()) {
      const { fec } = await daemon.until(({ source }) => source.restarts === 1, id);
      await daemon.until((status) => status.state === 'locked' && status.fec.blocks > fec.blocks + 2, id);
      const frames = await daemon.get(`/api/v1/receivers/${id}/frames?limit=1000`);
      expect(frames.map(({ hex }) => hex)).toEqual(expect.arrayContaining(sentBy(n, 1.9)));
    }
    await daemon.stop();
    expect(readFileSync(report, 'utf8')).toContain('250000');
  },
);
