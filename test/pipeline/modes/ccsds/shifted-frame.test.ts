import { describe, expect, it } from 'vitest';
import { Workspace } from '../../../../src/pipeline/kernels/workspace.js';
import { caduFile, frameFileForms } from '../../../../src/pipeline/modes/ccsds/frame-file.js';
import { WEATHER_FRAME } from '../../../../src/pipeline/modes/ccsds/options.js';
import { Collector } from '../../../support/link.js';
import { randomFrames, sendFrames } from '../../../support/satellites.js';
import { blockRun, QUICK, tampered } from './signals.js';

const frames = randomFrames(6, WEATHER_FRAME.frameBytes);
const allBut = (index) => frames.toSpliced(index, 1).map((frame) => Buffer.from(frame).toString('hex'));

function onAir(change) {
  const transmitter = tampered(frames, WEATHER_FRAME, change);
  return sendFrames(frames, { ...QUICK, options: WEATHER_FRAME, channel: { esn0Db: 8 }, transmitter }).heard;
}

describe.each([
  { at: 0, lost: 1 },
  { at: 2, lost: 40 },
  { at: 30, lost: 8 },
  { at: 20, lost: -10 },
  { at: 8, lost: -1 },
])('$lost bytes lost at byte $at of a codeblock', ({ at, lost }) => {
  const cut = (all, unit) => [...all.subarray(0, unit * at), ...all.subarray(unit * (at + lost))];

  it('give no rotated frame on the air', () => {
    const heard = onAir((values, run) => (run === blockRun(2) ? Float32Array.from(cut(values, 16)) : values));
    expect(heard).toEqual(allBut(2));
  });

  it('give none from a file', () => {
    const cadus = frames.map(caduFile('dual').createEncoder());
    cadus[2] = Buffer.from([...cadus[2].subarray(0, 4), ...cut(cadus[2].subarray(4), 1)]);
    const sink = new Collector();
    const context = { workspace: new Workspace('small'), symbolRate: 1, sink, bytesPerSecond: 1 };
    frameFileForms(1).cadu.createReader(context, {}).push(Buffer.concat(cadus));
    expect(sink.frames.map(({ hex }) => hex)).toEqual(allBut(2));
  });
});

it('still repairs the first bytes of a frame that the next marker follows', () => {
  const damaged = (values) => values.map((value, n) => (n > 16 && n < 16 * 30 && n % 3 === 0 ? -value : value));
  expect(onAir((values, run) => (run === blockRun(2) ? damaged(values) : values))).toEqual(allBut(frames.length));
});
