import { describe, expect, it } from 'vitest';
import { DifferentialDetector } from '../../../../src/pipeline/demod/burst/differential-detector.js';
import { correctionTable, idealVectors, vectorOf } from '../../../../src/pipeline/demod/burst/four-chip.js';
import { countOnes } from '../../../../src/pipeline/fec/bits.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { detectorErrorRatios } from '../../../support/burst-measurements.js';
import { symbolsOf } from '../../../support/burst-modulator.js';

describe('the four-chip tables', () => {
  it('has the eight ideal vectors of SDPSK', () => {
    expect(idealVectors(1)).toEqual([0b000111, 0b001010, 0b010000, 0b011101, 0b100100, 0b101001, 0b110011, 0b111110]);
  });

  it('slices 0°, 90°, 180°, 90° to 001010', () => {
    expect(vectorOf(1, [0, 2, 4, 2])).toBe(0b001010);
  });

  it('corrects 011100 to 011101', () => {
    expect(correctionTable(1)[0b011100]).toBe(0b011101);
  });

  it('breaks a tie by the fewest data bits, and then by the earliest change', () => {
    // Two bits from 000111, 010000 (both one data bit) and 001010 (none).
    expect(correctionTable(1)[0b001100]).toBe(0b001010);
    const [table, ideals] = [correctionTable(2), idealVectors(2)];
    const rank = (change) => [countOnes(change), countOnes(change >> 6), Math.clz32(change)];
    table.forEach((chosen, vector) => {
      const [best] = ideals
        .map((ideal) => rank(ideal ^ vector))
        .sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
      expect(rank(chosen ^ vector)).toEqual(best);
    });
  });

  it('has 64 ideal vectors of SDQPSK, 3 to 8 apart', () => {
    const ideals = idealVectors(2);
    const distances = ideals.flatMap((one, n) => ideals.slice(0, n).map((other) => countOnes(one ^ other)));
    expect([ideals.length, Math.min(...distances), Math.max(...distances)]).toEqual([64, 3, 8]);
  });
});

describe('DifferentialDetector', () => {
  it.each([
    ['sdpsk', 7, { conventional: 3.3e-3, 'four-chip': 2.0e-3, soft: 1.8e-3 }],
    ['sdpsk', 8, { conventional: 9.0e-4, 'four-chip': 5.2e-4, soft: 4.8e-4 }],
    ['sdqpsk', 8, { conventional: 3.8e-3, 'four-chip': 1.6e-3, soft: 1.1e-3 }],
    ['sdqpsk', 9, { conventional: 1.3e-3, 'four-chip': 3.6e-4, soft: 2.2e-4 }],
  ])('has the known error ratios for %s at an Eb/N0 of %d dB', (modulation, ebn0Db, known) => {
    const bits = 2e6;
    const measured = detectorErrorRatios(modulation, ebn0Db, modulation === 'sdpsk' ? 100 : 50);
    for (const [kind, ratio] of Object.entries(known)) {
      // Three deviations of errors that come in pairs, and 5% for the known figure, which is simulated and rounded.
      expect(Math.abs(measured[kind] - ratio), kind).toBeLessThan(3 * Math.sqrt((2 * ratio) / bits) + 0.05 * ratio);
    }
  });

  it.each([
    ['sdpsk', 1],
    ['sdqpsk', 2],
  ])('finds the %s sequence that correlates best with a window', (modulation, size) => {
    const random = new Random(5);
    const detector = new DifferentialDetector(size, 'soft', 3);
    const values = new Uint8Array(4);
    const texts = Array.from({ length: 8 ** size }, (_, data) => data.toString(2).padStart(3 * size, '0'));
    for (let trial = 0; trial < 300; trial++) {
      const [i, q] = [0, 1].map(() => Float32Array.from({ length: 4 }, () => random.gaussian()));
      const strength = (text) => {
        const terms = symbolsOf(modulation, text, 1).map(([x, y], n) => [i[n] * x + q[n] * y, q[n] * x - i[n] * y]);
        return Math.hypot(...[0, 1].map((part) => terms.reduce((sum, term) => sum + term[part], 0)));
      };
      detector.detect({ i, q }, 3, values);
      const best = texts.reduce((one, other) => (strength(other) > strength(one) ? other : one));
      expect((((values[1] << size) | values[2]) << size) | values[3]).toBe(parseInt(best, 2));
    }
  });
});
