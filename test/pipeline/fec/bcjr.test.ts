import { describe, expect, it } from 'vitest';
import { BcjrDecoder, UNPINNED } from '../../../src/pipeline/fec/bcjr.js';
import { unpackBits } from '../../../src/pipeline/fec/bits.js';
import { ConvolutionalEncoder } from '../../../src/pipeline/fec/convolutional.js';
import { Workspace } from '../../../src/pipeline/kernels/workspace.js';
import { Random } from '../../../src/pipeline/transmit/random.js';

const workspace = new Workspace();

/** ±1 for each coded bit, from an encoder that starts in `state`. */
function encode(bytes, differential, state = 0) {
  const encoder = new ConvolutionalEncoder();
  for (let bit = 5; bit >= 0; bit--) encoder.push((state >> bit) & 1);
  let level = state & 1;
  return [...unpackBits(bytes)].flatMap((bit) => {
    const pair = encoder.push((level = differential ? level ^ bit : bit));
    return [1 - (pair & 2), 1 - 2 * (pair & 1)];
  });
}

describe.each([false, true])('the BCJR decoder, with NRZ-M: %s', (differential) => {
  it('agrees with a sum over every path, between two pinned bytes', () => {
    const [decoder, random, scale] = [new BcjrDecoder(workspace, 3), new Random(1), 0.02];
    decoder.soft.set(Array.from(decoder.soft, () => random.below(61) - 30));
    decoder.pins.set([0xa7, UNPINNED, 0x3c]);
    decoder.setLlrScale(scale);
    decoder.decode(differential);

    const [high, low] = [new Float64Array(16), new Float64Array(16)];
    for (let path = 0; path < 64 * 256; path++) {
      const values = encode(Uint8Array.of(0xa7, path & 255, 0x3c), differential, path >> 8);
      const likelihood = Math.exp(values.reduce((sum, value, n) => sum + (value * decoder.soft[n] * scale) / 2, 0));
      high[(path >> 4) & 15] += likelihood;
      low[path & 15] += likelihood;
    }
    const [mostHigh, mostLow, total] = [Math.max(...high), Math.max(...low), low.reduce((a, b) => a + b)];
    expect([...decoder.bytes]).toEqual([0xa7, 16 * high.indexOf(mostHigh) + low.indexOf(mostLow), 0x3c]);
    expect(decoder.errorProbabilities[1]).toBeCloseTo(1 - Math.min(mostHigh, mostLow) / total, 4);
  });

  it('reads the strongest values, and keeps to pins that contradict them', () => {
    const [decoder, sent] = [new BcjrDecoder(workspace, 200), new Random(2).bytes(200)];
    decoder.soft.set(encode(sent, differential).map((value) => 127 * value));
    decoder.setLlrScale(1);
    decoder.decode(differential);
    expect(decoder.bytes.subarray(1)).toEqual(sent.subarray(1));
    decoder.soft.set(encode(sent, differential));
    decoder.pins[100] = sent[100] ^ 0x10;
    decoder.decode(differential);
    expect(decoder.bytes[100]).toBe(sent[100] ^ 0x10);
  });
});
