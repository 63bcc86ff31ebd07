import { describe, expect, it } from 'vitest';
import { randomFrames, SHORT_FRAMES } from '../../../support/satellites.js';
import { createSoftLink } from '../../../support/soft-frames.js';

describe('iterative decoding', () => {
  // One pass of an ideal decoder gives about a quarter of these frames: see bench/support/ideal-ccsds.ts.
  it.each([
    { precoding: 'nrz-m', basis: 'dual' },
    { precoding: 'nrz-m', basis: 'conventional', codeInversion: 'inverted' },
    { precoding: 'none', basis: 'dual', codeOrder: '133-171' },
    { precoding: 'none', basis: 'conventional' },
  ])('gives three frames in four at Es/N0 −1.8 dB, from a sender with %j', (sender) => {
    const { send, stream } = createSoftLink(randomFrames(40, 892), { sender });
    const { right, wrong } = send(-1.8);
    expect(right).toBeGreaterThanOrEqual(30);
    expect(wrong).toBe(0);
    expect(stream.status().payload.variant).toMatchObject(sender);
  });

  // One pass gives about 45%.
  it('gains from erasures alone where a frame is one codeword', () => {
    const { right, wrong } = createSoftLink(randomFrames(200, 114), { options: SHORT_FRAMES }).send(-2.2);
    expect(right).toBeGreaterThan(110);
    expect(wrong).toBe(0);
  });
});
