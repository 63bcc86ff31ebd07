import { describe, expect, it } from 'vitest';
import { MODES } from '../../src/pipeline/modes/index.js';
import { createGenerator, createReceiver } from '../support/link.js';

const YEAR_SECONDS = 365 * 86400;

describe.each(MODES)('$name', ({ name, simulated: { sampleRate, symbolRate, esn0Db, carrierOffsetHz } }) => {
  const settings = { mode: name, sampleRate, symbolRate };
  const seconds = Math.min(6, Math.max(0.4, 1e6 / symbolRate));

  it.each([
    ['across 2³² samples', 2 ** 32 - Math.round((sampleRate * seconds) / 2)],
    ['a year in', YEAR_SECONDS * sampleRate],
  ])('decodes %s as it does at the start, and keeps the time', (_, firstSample) => {
    const bytes = createGenerator({ ...settings, channel: { esn0Db, carrierOffsetHz } }).record(seconds);
    const [early, late] = [0, firstSample].map((skipped) => {
      const { receiver, output } = createReceiver(settings);
      receiver.skip(skipped);
      receiver.push(bytes);
      receiver.finish();
      const payload = [...output.chunks.keys()]
        .map((key) => output.bytes(key))
        .concat(output.frames.map(({ hex }) => Buffer.from(hex, 'hex')));
      return {
        status: receiver.status(),
        payload: Buffer.concat(payload),
        times: [...output.events, ...output.frames].map((entry) => entry.seconds - skipped / sampleRate),
      };
    });
    expect(early.payload.length).toBeGreaterThan(0);
    expect(late.payload.equals(early.payload)).toBe(true);
    expect(late.status.fec).toEqual(early.status.fec);
    expect(late.times).toEqual(early.times.map((time) => expect.closeTo(time, 3)));
  });
});
