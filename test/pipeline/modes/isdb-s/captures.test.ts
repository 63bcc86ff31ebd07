import { describe, expect, it } from 'vitest';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { capture, FIXTURES } from '../../../support/fixtures.js';
import { createReceiver, decode } from '../../../support/link.js';

const BS = { mode: 'isdb-s', sampleRate: 40e6 };

function expectRuns(output, folder, ids, leastShare) {
  for (const id of ids) {
    const [sent, received] = [capture(`${folder}/ts-${id}.ts`), output.bytes(`ts/${id}`)];
    expect(sent.includes(received), id).toBe(true);
    expect(received.length / sent.length, id).toBeGreaterThanOrEqual(leastShare);
  }
}

describe.skipIf(!FIXTURES)('ISDB-S from another transmitter', () => {
  it('decodes the BS layout at the full rate', () => {
    const { status, output } = decode(capture('isdb-bs_40000k.cs8'), BS);
    expectRuns(output, 'isdb-bs-expected', ['4010', '4011', '4012'], 8 / 12);
    expect(status.signal.inverted).toBe(true);
    expect(Math.abs(status.signal.esn0Db - 11)).toBeLessThan(1);
    expect(Math.abs(status.signal.carrierOffsetHz - 850e3)).toBeLessThan(1e3);
    expect(Math.abs(status.signal.clockOffsetPpm + 25)).toBeLessThan(5);
    expect(status.absolutePhase).toMatchObject({ state: 'confirmed', corrections: 0 });
  });

  it('decodes four layers at a low rate', () => {
    const { status, output } = decode(capture('isdb-layers_2400k.cu8'), {
      mode: 'isdb-s',
      sampleRate: 2.4e6,
      symbolRate: 1.443e6,
      format: 'cu8',
    });
    expectRuns(output, 'isdb-layers-expected', ['4030', '4031', '4032', '4033'], 5 / 8);
    expect(status.payload.tmcc.layers).toHaveLength(4);
    expect(Math.abs(status.signal.carrierOffsetHz + 37e3)).toBeLessThan(100);
    expect(Math.abs(status.signal.clockOffsetPpm - 40)).toBeLessThan(5);
  });

  it.each(['lnb', 'echo'])('gives all that was sent in field/isdb-%s', (name) => {
    const settings = { mode: 'isdb-s', sampleRate: 2.4e6, symbolRate: 1.443e6 };
    const { output } = decode(capture(`field/isdb-${name}_2400k.cs8`), settings);
    expect(Buffer.concat([...output.chunks.values()].flat()).includes(capture(`field/isdb-${name}.ts`))).toBe(true);
  });

  it('gives the same however the input is cut', () => {
    const bytes = capture('isdb-bs_40000k.cs8');
    const { receiver } = createReceiver(BS);
    const random = new Random(1);
    for (let at = 0; at < bytes.length;) receiver.push(bytes.subarray(at, (at += 1 + random.below(40_000))));
    receiver.finish();
    expect(receiver.status()).toEqual(decode(bytes, BS).status);
  });

  it.each([
    [20e6, 10.24e6],
    [40e6, 28.86e6],
  ])('does not lock to DSR, read at %d S/s and %d sym/s', (sampleRate, symbolRate) => {
    const { status, output } = decode(capture('dsr-impaired_20000k.cs8'), { mode: 'isdb-s', sampleRate, symbolRate });
    expect(status.sync.acquisitions).toBe(0);
    expect(output.events).toEqual([]);
  });
});
