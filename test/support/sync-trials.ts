// The sync methods on their own, in simulated noise: for their tests and their benchmark.
import { ServiceSync } from '../../src/pipeline/modes/dsr/service-sync.js';
import { FRAME_SYMBOLS } from '../../src/pipeline/modes/isdb-s/format.js';
import { FrameCapture } from '../../src/pipeline/modes/isdb-s/word-search.js';
import { AbsolutePhase } from '../../src/pipeline/sync/absolute-phase.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { optionsOf } from './link.js';

export const SILENT = { event: () => undefined };

/** Captures in noise that holds no frames, for each frame's worth of symbols. */
export function falseCapturesAFrame(frameSync, frames) {
  const capture = new FrameCapture(optionsOf('isdb-s', { frameSync }).frameSync);
  const random = new Random(1);
  const [i, q] = [new Int16Array(FRAME_SYMBOLS), new Int16Array(FRAME_SYMBOLS)];
  const fill = (rail) => {
    for (let n = 0; n < rail.length; n++) rail[n] = (random.word() >> 20) + (random.word() >> 20);
  };
  let captures = 0;
  for (let frame = 0; frame < frames; frame++) {
    [i, q].forEach(fill);
    for (let at; (at = capture.position - frame * FRAME_SYMBOLS) < FRAME_SYMBOLS;) {
      captures += Number(capture.scan({ i: i.subarray(at), q: q.subarray(at) }, FRAME_SYMBOLS - at) !== null);
    }
  }
  return captures / frames;
}

/** Feeds DSR's service sync with bits of which this share is wrong. `firstWordAt` may move the 05CF among the eight. */
export function runServiceSync({ lockedBits = 8, errorRatio = 0, seconds, firstWordAt = () => 0 }) {
  const superframes = [];
  const listener = { push: (bytes) => superframes.push([...bytes]), interrupt: () => undefined };
  const sync = new ServiceSync(optionsOf('dsr', { serviceSync: { lockedBits } }).serviceSync, SILENT, listener);
  const random = new Random(1);
  let lockedFrames = 0;
  for (let frame = 0; frame < 500 * seconds; frame++) {
    const place = (frame + 8 - firstWordAt(frame)) % 8;
    for (const byte of [
      0x05,
      place === 0 ? 0xcf : 0xff,
      4 * place,
      4 * place + 1,
      4 * place + 2,
      4 * place + 3,
      0,
      0,
    ]) {
      for (let bit = 7; bit >= 0; bit--)
        sync.push(((byte >> bit) & 1) ^ Number(random.uniform() < errorRatio), false, 0);
    }
    lockedFrames += Number(sync.protection.locked);
  }
  return { ...sync.status(), lockedShare: lockedFrames / (500 * seconds), superframes };
}

/**
 * Words of 20 BPSK symbols arrive in one of eight sectors, from a loop that is up to 10° off. Gives the mean number of
 * words until a phase is in use, and how often that first one is wrong, and how often the one in use after 40 words.
 */
export function phaseTrials(absolutePhase, esn0Db, trials) {
  const options = optionsOf('isdb-s', { absolutePhase }).absolutePhase;
  const random = new Random(1);
  const deviation = Math.sqrt(10 ** (-esn0Db / 10) / 2);
  const noise = Float32Array.from({ length: 2 ** 16 }, () => deviation * random.gaussian());
  const totals = { words: 0, wrongAtFirst: 0, wrongAtLast: 0 };
  for (let trial = 0; trial < trials; trial++) {
    const detector = new AbsolutePhase(8, options, SILENT);
    const sector = random.below(8);
    const angle = 2 * Math.PI * (sector / 8 + random.uniform(-10, 10) / 360);
    let answered = false;
    for (let word = 1; word <= 40 || !answered; word++) {
      const [x, y] = [Math.cos(angle), Math.sin(angle)].map((clean) =>
        Array.from({ length: 20 }, () => clean + noise[random.word() >>> 16]),
      );
      const turns =
        Math.atan2(
          y.reduce((a, b) => a + b),
          x.reduce((a, b) => a + b),
        ) /
        (2 * Math.PI);
      const axis = (Math.PI / 4) * detector.sectorOf(turns);
      detector.observeAngle(turns, x.filter((_, n) => x[n] * Math.cos(axis) + y[n] * Math.sin(axis) < 0).length, 0);
      if (answered || detector.sector === null) continue;
      answered = true;
      totals.words += word;
      totals.wrongAtFirst += Number(detector.sector !== sector);
    }
    totals.wrongAtLast += Number(detector.sector !== sector);
  }
  return {
    meanWords: totals.words / trials,
    wrongAtFirst: totals.wrongAtFirst / trials,
    wrongAtLast: totals.wrongAtLast / trials,
  };
}
