import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { resolveConfig } from '../../src/config/resolve.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { ReceiverThreads } from '../../src/service/receiver-threads.js';
import { SampleRing } from '../../src/service/ring.js';
import { Station } from '../../src/service/station.js';
import { WorkerHost } from '../../src/service/worker-host.js';
import { eventually } from '../support/cli.js';
import { optionsOf } from '../support/link.js';
import { startAir, startStation } from '../support/station.js';

it('starts a worker again when it dies, says why, and keeps counting', async () => {
  const station = new Station(
    resolveConfig({ receivers: [{ id: 'main', source: 'simulator', mode: 'dsr', symbolRate: '1M' }] }),
    pino({ level: 'silent' }),
  );
  onTestFinished(() => station.stop());
  await station.start();
  const [receiver] = station.receivers;
  await eventually(() => receiver.status().state === 'locked');
  const before = receiver.status();

  await receiver.feed.worker.thread.terminate();
  await eventually(
    () => receiver.status().sync.acquisitions > before.sync.acquisitions && receiver.status().state === 'locked',
  );
  expect(receiver.status()).toMatchObject({
    error: null,
    worker: { restarts: 1, lastError: expect.stringMatching(/thread died: it was terminated/) },
  });
  expect(receiver.status().fec.blocks).toBeGreaterThan(before.fec.blocks);
  expect(receiver.events.recent(100).filter(({ level }) => level === 'error')).toHaveLength(1);
});

it('runs many receivers of one radio in few threads, and a thread that dies takes only its own', async () => {
  const senders = [0, 1, 2, 3, 4].map((n) => ({ mode: 'ax25', symbolRate: 2400, frequency: 435e6 + 25e3 * n }));
  const { radio } = await startAir(
    senders.map((sender) => ({ ...sender, esn0Db: 16 })),
    250e3,
  );
  const { receivers } = await startStation({
    receivers: senders.map((sender, n) => ({ id: `r${n}`, source: radio.source, sampleRate: 250e3, ...sender })),
  });
  const threads = receivers.map(({ feed }) => feed.worker.thread);
  expect(new Set(threads).size).toSatisfy((count) => count >= 2 && count <= 4);
  await eventually(() => receivers.every(({ frames }) => frames.total > 0));

  await threads[0].terminate();
  const before = receivers.map(({ frames }) => frames.total);
  await eventually(() => receivers.every(({ frames }, n) => frames.total > before[n]));
  for (const [n, receiver] of receivers.entries()) {
    const { worker, source } = receiver.status();
    expect(worker.restarts).toBe(Number(threads[n] === threads[0]));
    if (worker.restarts === 0) expect(source.droppedSamples).toBe(0);
  }
});

it('lets a receiver go on when another in its thread throws', async () => {
  const threads = new ReceiverThreads(1);
  const [reasons, messages] = [[], []];
  const [sound, faulty] = ['ax25', 'none'].map((mode) => {
    const ring = SampleRing.withCapacity(1024);
    const settings = { mode, options: optionsOf('ax25'), format: 'cu8', sampleRate: 48e3, symbolRate: 9600 };
    const listener = { message: (message) => messages.push(message), died: (reason) => !reasons.push(reason) };
    return {
      ring,
      host: new WorkerHost({ settings, placements: [{ offsetHz: 0, shiftHz: 0 }] }, ring, threads, listener),
    };
  });
  expect(sound.host.thread).toBe(faulty.host.thread);
  await faulty.host.done;
  sound.ring.end();
  await sound.host.done;
  expect(reasons).toEqual([expect.stringContaining('There is no mode "none"')]);
  expect(messages.at(-1).finished).toBeDefined();
});

it('shares a thread by time, so that a receiver that is too slow does not make another as slow', async () => {
  const threads = new ReceiverThreads(1);
  const [slow, quick] = [2 ** 17, 16].map((recordBytes) => {
    const ring = SampleRing.withCapacity(2 ** 24);
    const bytes = new Random(1).bytes(recordBytes);
    const placements = [{ offsetHz: 0, shiftHz: 0 }];
    const tuning = Buffer.from(JSON.stringify(placements));
    const settings = { mode: 'ax25', options: optionsOf('ax25'), format: 'cu8', sampleRate: 48e3, symbolRate: 9600 };
    const host = new WorkerHost({ settings, placements }, ring, threads, { message() {}, died: () => false });
    const fill = () => {
      for (let n = 0; n < 100; n++)
        ring.write({ firstSample: (n * recordBytes) / 2, afterBreak: false, tuning, bytes });
      ring.end();
    };
    return { ring, host, fill };
  });
  await Promise.all([slow.host.ready, quick.host.ready]);
  slow.fill();
  quick.fill();
  await quick.host.done;
  await slow.host.kill();
  let unread = 0;
  while (slow.ring.read(() => unread++));
  expect(unread).toBeGreaterThan(50);
});
