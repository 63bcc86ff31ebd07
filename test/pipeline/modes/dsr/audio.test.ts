import fc from 'fast-check';
import { expect, it } from 'vitest';
import { addressOf, Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { audioKernels, UNIT_GAIN } from '../../../../src/pipeline/modes/dsr/audio-kernels.js';
import { ProgrammeStreams } from '../../../../src/pipeline/modes/dsr/programme-streams.js';

it('undoes each channel’s shift exactly', () => {
  const workspace = new Workspace();
  const [samples, gains, out] = [0, 1, 2].map(() => workspace.allocate(Int16Array, 32));
  const frame = { minLength: 32, maxLength: 32 };
  const property = fc.property(fc.int16Array(frame), fc.array(fc.nat(7), frame), (values, shifts) => {
    samples.set(values);
    gains.set(shifts.map((shift) => UNIT_GAIN >> shift));
    audioKernels(workspace).scaleFrame(addressOf(samples), addressOf(gains), addressOf(out));
    expect([...out]).toEqual(shifts.map((shift, channel) => values[channel] >> shift));
  });
  fc.assert(property, { seed: 1 });
});

it('gives each programme its own channels, and their peaks', () => {
  const heard = {};
  const streams = new ProgrammeStreams(new Workspace(), {
    stream: ({ id }, bytes) => (heard[id] = [...new Int16Array(bytes.slice().buffer)]),
  });
  const batch = new Int16Array(3 * 32).fill(7);
  [100, -32768, 300].forEach((sample, frame) => batch.set([sample, 0], 32 * frame + 2));
  [1, 2, 16384].forEach((sample, frame) => (batch[32 * frame + 31] = sample));
  streams.pushAudio(batch);
  streams.setProgrammes([
    { id: '02', mode: 'stereo', firstChannel: 2 },
    { id: '16b', mode: 'mono', firstChannel: 31 },
  ]);
  expect(heard).toEqual({ '02': [100, 0, -32768, 0, 300, 0], '16b': [1, 2, 16384] });
  expect(streams.channels(new Uint32Array(16)).map(({ peakDbfs }) => peakDbfs)).toEqual([
    [expect.closeTo(0), null],
    [-6],
  ]);
});
