import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { UsageError } from '../../../src/common/errors.js';
import { SourceRunner } from '../../../src/service/radios/source-runner.js';

// The fake clock does not reach these timers by itself.
vi.mock('node:timers/promises', () => ({ setTimeout: (ms) => new Promise((done) => setTimeout(done, ms)) }));
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

/** Sends every 100 ms. Its `frequency` is what it is really set to. */
class Radio {
  kind = 'radio';
  openFault = null;
  openMs = 0;
  sending = true;
  failingRetunes = 0;
  attempts = [];

  async open(tuning) {
    this.attempts.push(performance.now());
    if (this.openMs > 0) await new Promise((done) => setTimeout(done, this.openMs));
    if (this.openFault) throw this.openFault;
    this.sending = true;
    return this.retune(tuning);
  }

  async retune({ frequency }) {
    this.frequency = frequency;
    if (this.failingRetunes-- > 0) throw new Error('Half done.');
    return { frequency };
  }

  async stream(sink, stop) {
    const timer = setInterval(() => this.sending && sink.write(Buffer.alloc(2)), 100);
    await new Promise((done) => stop.addEventListener('abort', done));
    clearInterval(timer);
  }

  async close() {}
}

function run(changes = {}) {
  const radio = Object.assign(new Radio(), changes);
  const faults = [];
  const listener = { opened: async () => {}, write: async () => {}, disconnected: (reason) => faults.push(reason) };
  const runner = new SourceRunner(radio, { frequency: 1 }, { persist: true, loop: false }, listener);
  return { radio, faults, runner, done: runner.run(new AbortController().signal) };
}

it('leaves a working radio alone, and has a silent one streaming again within 2 s', async () => {
  const { radio, runner, faults } = run();
  await pass(60_000);
  expect([faults, runner.restarts]).toEqual([[], 0]);
  radio.sending = false;
  await pass(2000);
  expect([faults, runner.restarts, runner.up]).toEqual([[expect.stringContaining('stopped sending')], 1, true]);
});

it('backs off to one attempt a second, and never gives up', async () => {
  const { radio, runner } = run({ openFault: new Error('Away.') });
  await pass(3600_000);
  const gaps = radio.attempts.slice(1).map((time, index) => time - radio.attempts[index]);
  expect([...new Set(gaps)]).toEqual([200, 400, 800, 1000]);
  await runner.retune({ frequency: 2 });
  radio.openFault = null;
  await pass(1100);
  expect([runner.up, radio.frequency]).toEqual([true, 2]);
});

it('applies a tuning that came while the radio was being opened', async () => {
  const { radio, runner } = run({ openMs: 500 });
  await pass(100);
  await runner.retune({ frequency: 2 });
  await pass(1000);
  expect([radio.frequency, runner.info.frequency]).toEqual([2, 2]);
});

it.each([
  ['sets it back', 1, 0],
  ['opens it again if that fails too', 2, 1],
])('after a retune that failed half way, %s', async (_, failingRetunes, restarts) => {
  const { radio, runner } = run();
  await pass(500);
  radio.failingRetunes = failingRetunes;
  await expect(runner.retune({ frequency: 2 })).rejects.toThrow('Half done.');
  await pass(500);
  expect([radio.frequency, runner.restarts, runner.up]).toEqual([1, restarts, true]);
});

it('gives up on settings that are refused at the start, but not on those refused later', async () => {
  await expect(run({ openFault: new UsageError('Never.') }).done).rejects.toThrow('Never.');
  const { radio, faults } = run({ openFault: new Error('Away.') });
  await pass(100);
  radio.openFault = new UsageError('Not this one.');
  await pass(1000);
  expect(faults).toEqual(['Away.', 'Not this one.', 'Not this one.']);
});
