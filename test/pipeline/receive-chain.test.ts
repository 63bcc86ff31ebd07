import { expect, it } from 'vitest';
import { ReceiveChain } from '../../src/pipeline/receive-chain.js';
import { Collector, createGenerator, createLink, decode, optionsOf } from '../support/link.js';

const BURSTS = { mode: 'burst', format: 'cs8', sampleRate: 1e6, symbolRate: 50e3 };

it('reports the carrier from the tuned frequency, in status, frames and spectrum, when the radio is tuned beside it', () => {
  const output = new Collector();
  const receiver = new ReceiveChain({ ...BURSTS, options: optionsOf('burst'), offsetHz: null, shiftHz: 200e3 }, output);
  receiver.spectrum();
  receiver.push(createGenerator({ ...BURSTS, channel: { esn0Db: 20, carrierOffsetHz: 200.3e3 } }).record(0.2));
  for (const { carrierOffsetHz } of [receiver.status().signal, output.frames[0]])
    expect(Math.abs(carrierOffsetHz - 300)).toBeLessThan(50);
  const { startHz, binHz, powersDb } = receiver.spectrum();
  expect(Math.abs(startHz + binHz * powersDb.indexOf(Math.max(...powersDb)))).toBeLessThan(37.5e3);
});

it.each([
  [{ syncWord: 'D391D391' }, /bursts rose over the noise.*syncWord/],
  [{ payloadBytes: 30 }, /bursts had the sync word.*payloadBytes/],
])("explains a search in the mode's own terms, with %j", (options, explanation) => {
  const samples = createGenerator({ ...BURSTS, channel: { esn0Db: 20 } }).record(0.3);
  expect(decode(samples, { ...BURSTS, options }).receiver.explainSearch()).toMatch(explanation);
});

it.each([
  ['dsr', 1.28e6],
  ['isdb-s', 1.443e6],
  ['ccsds', 927e3],
])('describes %s as it was last received, when the input ends in noise', (mode, symbolRate) => {
  const link = createLink({ mode, symbolRate, sampleRate: 2.4e6, channel: { esn0Db: 15, carrierOffsetHz: 20e3 } });
  link.run(0.9);
  link.channel.esn0Db = -Infinity;
  link.run(0.6);
  expect(link.receiver.status()).toMatchObject({ lock: { frame: false }, fec: { bitErrorRatio: null } });
  link.receiver.finish();
  const { lock, signal, sync } = link.receiver.status();
  expect({ lock, sync }).toMatchObject({
    lock: { clock: true, carrier: true, frame: true },
    sync: { state: 'locked', losses: 1 },
  });
  expect(Math.abs(signal.esn0Db - 15)).toBeLessThan(1);
  expect(Math.abs(signal.carrierOffsetHz - 20e3)).toBeLessThan(100);
});

it('decodes DSR at a thousandth of its symbol rate', () => {
  const link = createLink({
    mode: 'dsr',
    symbolRate: 9600,
    sampleRate: 250e3,
    channel: { esn0Db: 13, carrierOffsetHz: 400 },
  });
  link.run(5);
  expect(link.receiver.status()).toMatchObject({ lock: { frame: true }, fec: { failed: 0 } });
});
