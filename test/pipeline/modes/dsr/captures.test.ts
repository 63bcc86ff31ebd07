import { describe, expect, it } from 'vitest';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { capture, FIXTURES, wavData } from '../../../support/fixtures.js';
import { createReceiver, decode } from '../../../support/link.js';

const expectedAudio = (id) => wavData(capture(`dsr-expected/ch${id}.wav`));
const IMPAIRED = { mode: 'dsr', sampleRate: 20e6 };

describe.skipIf(!FIXTURES)('DSR from another transmitter', () => {
  it.each([
    ['dsr-clean_20480k.cs8', 20.48e6],
    ['dsr-impaired_20000k.cs8', 20e6],
  ])('decodes %s bit for bit', (name, sampleRate) => {
    const { status, output } = decode(capture(name), { mode: 'dsr', sampleRate });
    const channels = JSON.parse(capture('dsr-expected/channels.json').toString());
    expect(status.payload.channels).toMatchObject(channels);
    for (const { id } of channels) expect(output.bytes(`audio/${id}`).includes(expectedAudio(id)), id).toBe(true);
    expect(status.fec.failed).toBe(0);
  });

  it('reports what was done to the impaired capture', () => {
    const { signal } = decode(capture('dsr-impaired_20000k.cs8'), IMPAIRED).status;
    expect(signal.inverted).toBe(true);
    expect(Math.abs(signal.esn0Db - 16)).toBeLessThan(1);
    expect(Math.abs(signal.carrierOffsetHz + 310e3)).toBeLessThan(5e3);
  });

  it('holds both syncs through a step of noise', () => {
    const { status } = decode(capture('field/dsr-noise-step_20000k.cs8'), IMPAIRED);
    const held = { state: 'locked', acquisitions: 1, losses: 0 };
    expect(status).toMatchObject({ sync: held, payload: { serviceSync: held } });
  });

  it('gives the same however the input is cut', () => {
    const bytes = capture('dsr-impaired_20000k.cs8');
    const whole = decode(bytes, IMPAIRED);
    const { receiver, output } = createReceiver(IMPAIRED);
    const random = new Random(1);
    for (let at = 0; at < bytes.length;) receiver.push(bytes.subarray(at, (at += 1 + random.below(40_000))));
    receiver.finish();
    expect(receiver.status()).toEqual(whole.status);
    expect(output.events).toEqual(whole.output.events);
    expect(output.bytes('audio/05').equals(whole.output.bytes('audio/05'))).toBe(true);
  });

  it.each([0.07, 0.12, 0.2, 0.27, 0.4])('gives what a file cut after %d s held', (seconds) => {
    const bytes = capture('dsr-impaired_20000k.cs8');
    const whole = decode(bytes, IMPAIRED).output.bytes('audio/05');
    const part = decode(bytes.subarray(0, 2 * Math.round(seconds * 20e6) + 1), IMPAIRED).output.bytes('audio/05');
    expect(part.equals(whole.subarray(0, part.length))).toBe(true);
    expect((whole.length - part.length) / 4 / 32000).toBeCloseTo(0.55 - seconds, 3);
  });
});
