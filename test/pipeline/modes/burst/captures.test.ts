import { describe, expect, it } from 'vitest';
import { capture, FIXTURES } from '../../../support/fixtures.js';
import { decode } from '../../../support/link.js';

describe.skipIf(!FIXTURES)('bursts from another transmitter', () => {
  it.each([
    ['bpsk', {}],
    ['qpsk', {}],
    ['qpsk', { clock: { acquisition: 'early-late', tracking: 'alternating' } }],
    ['8psk', {}],
    ['sdpsk', {}],
    ['sdpsk', { detector: 'four-chip' }],
    ['sdqpsk', {}],
    ['sdqpsk', { detector: 'four-chip' }],
  ])('gives every frame of the %s capture with %j', (modulation, options) => {
    const settings = { mode: 'burst', format: 'cu8', sampleRate: 250e3, symbolRate: 50e3 };
    const { output, status } = decode(capture(`burst-${modulation}_250k.cu8`), {
      ...settings,
      options: { modulation, ...options },
    });
    const expected = capture(`burst-${modulation}.frames`).toString().trim().split('\n');
    expect(output.frames.map(({ hex }) => hex)).toEqual(expected);
    expect(status.payload.bursts).toEqual({ seen: 40, synced: 40, failed: 0 });
    for (const { carrierOffsetHz } of output.frames) expect(Math.abs(carrierOffsetHz)).toBeLessThan(550);
  });
});
