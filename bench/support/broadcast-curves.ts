// Error curves and lock times of DSR and ISDB-S, through 8-bit samples with the carrier and the clock off.
import { FRAME_SYMBOLS, FRAMES, SYMBOL_RATE, type Scheme } from '../../src/pipeline/modes/isdb-s/format.js';
import type { DsrPayload } from '../../src/pipeline/modes/dsr/receiver.js';
import type { ChainReport } from '../../src/pipeline/receive-chain.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { createLink, gaussianTail } from '../../test/support/link.js';

const OFFSETS = { carrierOffsetHz: 400e3, clockOffsetPpm: 30 };
const DSR = { mode: 'dsr', sampleRate: 20e6 };
const SUPERFRAME_SECONDS = (FRAMES * FRAME_SYMBOLS) / SYMBOL_RATE;
const isdb = ({ name }: Scheme): { mode: string; sampleRate: number; options: object } => ({
  mode: 'isdb-s',
  sampleRate: 40e6,
  options: { transmit: { layers: `${name}:48` } },
});

/** Each symbol error spoils the step before it and the one after, unless its neighbour is wrong alike. */
export function idealDsrErrorRatio(esn0Db: number): number {
  const wrong = gaussianTail(Math.sqrt(10 ** (esn0Db / 10)));
  return 2 * wrong * (1 - wrong);
}

export function dsrErrorRatio(esn0Db: number): number {
  const link = createLink({ ...DSR, channel: { esn0Db, ...OFFSETS } });
  link.run(1);
  return link.receiver.status().fec.bitErrorRatio!;
}

/** Once locked; it runs until 100 packets are lost, or for 200 superframes. */
export function isdbPacketLoss(scheme: Scheme, esn0Db: number): number {
  const link = createLink({ ...isdb(scheme), seed: Math.round(100 * esn0Db), channel: { esn0Db, ...OFFSETS } });
  const delivered = (): number => link.receiver.status().fec.blocks - link.receiver.status().fec.failed;
  link.run(8.5 * SUPERFRAME_SECONDS);
  const before = delivered();
  let sent = 0;
  for (
    let superframes = 0;
    superframes < 200 && (superframes < 20 || sent - delivered() + before < 100);
    superframes++
  ) {
    link.run(SUPERFRAME_SECONDS);
    link.output.chunks.clear();
    sent += (FRAMES * 48 * scheme.sentSlots) / scheme.unitSlots;
  }
  return 1 - (delivered() - before) / sent;
}

/** Seconds from a cold start, anywhere in the signal, until `arrived`; in rising order. */
function secondsUntil(
  arrived: (status: ChainReport) => boolean,
  settings: object,
  esn0Db: number,
  stepSeconds: number,
): number[] {
  const times = Array.from({ length: 40 }, (_, seed) => {
    const link = createLink({ ...(settings as typeof DSR), seed, channel: { esn0Db, ...OFFSETS } });
    link.stream(new Random(seed).uniform(0, 0.016), () => undefined);
    while (!arrived(link.receiver.status()) && link.receiver.seconds < 1) link.run(stepSeconds);
    return link.receiver.seconds;
  });
  return times.sort((a, b) => a - b);
}

/** Audio flows from the service sync on. */
export function dsrLockSeconds(esn0Db: number): number[] {
  return secondsUntil(({ payload }) => (payload as DsrPayload).serviceSync.state === 'locked', DSR, esn0Db, 5e-4);
}

export function isdbLockSeconds(scheme: Scheme, esn0Db: number): number[] {
  return secondsUntil(({ fec }) => fec.blocks > fec.failed, isdb(scheme), esn0Db, 5e-4);
}
