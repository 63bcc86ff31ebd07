import { expect, it } from 'vitest';
import { Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { encodeFrames } from '../../../../src/pipeline/modes/ccsds/transmitter.js';
import { ccsdsOptionsOf } from '../../../../src/pipeline/modes/lrpt/format.js';
import { interleave } from '../../../../src/pipeline/modes/lrpt/interleaver.js';
import { LrptSoftDecoder } from '../../../../src/pipeline/modes/lrpt/soft-decoder.js';
import { Collector, optionsOf } from '../../../support/link.js';
import { randomFrames } from '../../../support/satellites.js';

it('counts a frame that fails, and none that the interleaver held only in part at either end of the signal', () => {
  const options = optionsOf('lrpt');
  const decoder = new LrptSoftDecoder({ workspace: new Workspace(), symbolRate: 80e3, sink: new Collector() }, options);
  // The interleaver holds 158 frames. It is heard from when frame 160 goes in until frame 340 does.
  const runs = [...encodeFrames(randomFrames(340, 892), ccsdsOptionsOf(options))];
  runs[2 * 170 + 2].reverse();
  const [from, to] = [160, 340].map((frame) => (frame * 16384 * 80) / 72);
  let at = 0;
  for (const line of interleave(runs, () => 1)) {
    if (at >= to) break;
    if (at >= from)
      decoder.push(
        new Int8Array(line).map((value) => 12 * value),
        line.length,
        at / 160e3,
        true,
      );
    at += line.length;
  }
  decoder.end(at / 160e3, null);
  const { fec, payload } = decoder.status(null);
  expect(payload.frames).toBeGreaterThan(100);
  expect(fec.failed).toBe(1);
});
