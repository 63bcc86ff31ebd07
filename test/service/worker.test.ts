import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { resolveConfig } from '../../src/config/resolve.js';
import { Station } from '../../src/service/station.js';
import { eventually } from '../support/cli.js';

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
