// What iterative decoding of CCSDS frames gains, costs and risks. Run: npm run bench:ccsds -- [gain|wrong]...
import { createLrptTransmitter } from '../src/pipeline/modes/lrpt/transmitter.js';
import { Random } from '../src/pipeline/transmit/random.js';
import { optionsOf } from '../test/support/link.js';
import { HRIT, missingFrames, randomFrames, sendFrames } from '../test/support/satellites.js';
import { createSoftLink } from '../test/support/soft-frames.js';
import { idealCcsdsLoss } from './support/ideal-ccsds.js';
import { checkTarget, printTable } from './support/table.js';

const FRAMES = 500;
const WRONG_FRAME_TRIAL = { frames: 100_000, esn0Db: -1.8 };
/** A symbol of OQPSK holds two coded bits. */
const OQPSK_DB = 10 * Math.log10(2);

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function lossOf(frames: Uint8Array[], settings: object): number {
  const { sent, heard } = sendFrames(frames, settings);
  if (missingFrames(heard, sent).length > 0) throw new Error('A frame came out that was never sent.');
  return missingFrames(sent, heard).length / frames.length;
}

function lrptLoss(frames: Uint8Array[], esn0Db: number): number {
  const transmitter = createLrptTransmitter(frames, { symbolRate: 72e3, random: new Random(1) }, optionsOf('lrpt'));
  const channel = { esn0Db: esn0Db + OQPSK_DB, carrierOffsetHz: 3e3, driftHzPerSecond: -40, clockOffsetPpm: 30 };
  return lossOf(frames, { mode: 'lrpt', format: 'cu8', sampleRate: 200e3, transmitter, channel });
}

function gain(): void {
  const frames = randomFrames(FRAMES, 892);
  const link = createSoftLink(frames);
  // The first run pays for compilation.
  link.send(-1.8);
  const rows = [-2.5, -2, -1.8, -1.6, -1.4, -1].map((esn0Db) => {
    const { right, cpuSeconds } = link.send(esn0Db);
    const hrit = lossOf(frames, { ...HRIT, channel: { esn0Db, carrierOffsetHz: 80e3, clockOffsetPpm: 30 } });
    if (esn0Db === -1.6) checkTarget('93% of HRIT at −1.6 dB', hrit <= 0.07, percent(1 - hrit));
    const shares = [idealCcsdsLoss(892, 4, esn0Db), 1 - right / FRAMES, hrit, lrptLoss(frames, esn0Db)];
    return [`${esn0Db} dB`, ...[...shares, cpuSeconds / link.seconds].map(percent)];
  });
  const header = ['Es/N0', 'Ideal, one pass', 'Perfect sync', 'HRIT', 'LRPT, 3 dB up', "Framer's load"];
  printTable(`Frames lost, of ${FRAMES}`, header, rows);
}

function wrong(): void {
  const { frames, esn0Db } = WRONG_FRAME_TRIAL;
  const link = createSoftLink(randomFrames(FRAMES, 892));
  const totals = { right: 0, wrong: 0 };
  for (let sent = 0; sent < frames; sent += FRAMES) {
    const counts = link.send(esn0Db);
    totals.right += counts.right;
    totals.wrong += counts.wrong;
  }
  const measured = `${totals.wrong} wrong, ${totals.right} right`;
  checkTarget(`no wrong frame among ${frames} at ${esn0Db} dB`, totals.wrong === 0 && totals.right > 0, measured);
}

const wanted = process.argv.slice(2);
for (const [name, run] of Object.entries({ gain, wrong })) if (wanted.length === 0 || wanted.includes(name)) run();
