import { Placed } from '../../src/pipeline/dsp/planar.js';
import { Workspace } from '../../src/pipeline/kernels/workspace.js';
import { FrameStream } from '../../src/pipeline/modes/ccsds/frame-stream.js';
import { encodeFrames } from '../../src/pipeline/modes/ccsds/transmitter.js';
import { Noise } from '../../src/pipeline/transmit/noise.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { cpuSecondsOf } from './cpu-time.js';
import { optionsOf } from './link.js';

const SYMBOL_RATE = 927e3;
const SOFT_RMS = 16;

/**
 * Sends CCSDS frames straight to the framer as soft values, with a perfect carrier and clock. Each call of `send` is
 * one signal, with fresh noise; the frames are coded only once. It counts those that come out right and wrong.
 */
export function createSoftLink(frames, { options = {}, sender = {}, seed = 1 } = {}) {
  const workspace = new Workspace();
  const runs = [...encodeFrames(frames, optionsOf('ccsds', { ...options, ...sender }))];
  const sent = new Set(frames.map((frame) => Buffer.from(frame).toString('latin1')));
  const clean = new Float32Array(runs.reduce((sum, run) => sum + run.length, 0));
  runs.reduce((at, run) => (clean.set(run, at), at + run.length), 0);
  const [noisy, soft] = [workspace.allocate(Float32Array, clean.length), new Int8Array(clean.length)];
  const rails = new Placed({ i: noisy, q: noisy.subarray(noisy.length / 2) });
  const noise = new Noise(workspace, new Random(seed));
  let counts;
  const frame = ({ bytes }) => counts[sent.has(Buffer.from(bytes).toString('latin1')) ? 'right' : 'wrong']++;
  const context = { workspace, symbolRate: SYMBOL_RATE, sink: { frame, event() {}, stream() {} } };
  const stream = new FrameStream(context, optionsOf('ccsds', options), 1);
  const send = (esn0Db) => {
    const n0 = 10 ** (-esn0Db / 10);
    const gain = SOFT_RMS / Math.sqrt(1 + n0 / 2);
    noisy.set(clean);
    noise.add(rails, noisy.length / 2, gain, n0 * gain ** 2);
    for (let n = 0; n < soft.length; n++) soft[n] = Math.floor(noisy[n] + 0.5);
    counts = { right: 0, wrong: 0 };
    const cpuSeconds = cpuSecondsOf(() => {
      stream.framer.push({ lanes: [soft], count: soft.length, seconds: 0 });
      stream.end(0, null);
    });
    return { ...counts, cpuSeconds };
  };
  return { send, stream, seconds: clean.length / SYMBOL_RATE };
}
