// Fresh draws of the faults that users of other receivers report, each about as long as a short recording of it.
import { Random } from '../../src/pipeline/transmit/random.js';
import { deliveryAtSite, receiveAtSite, SITE_LINKS } from '../../test/support/site.js';

const HRIT = { ...SITE_LINKS.hrit, seconds: 0.32, esn0Db: 2 };
const LRIT = { mode: 'ccsds', sampleRate: 1.024e6, symbolRate: 128e3, seconds: 2.3, esn0Db: 4 };
const FAST_AX25 = { ...SITE_LINKS['ax25 9,600'], sampleRate: 250e3, seconds: 1.6, esn0Db: 14 };
const SLOW_AX25 = { ...SITE_LINKS['ax25 1,200'], format: 'cs16', esn0Db: 14 };
const ISDB = { ...SITE_LINKS['isdb-s'], seconds: 1.1 };
const DSR = { mode: 'dsr', sampleRate: 20e6, symbolRate: 10.24e6, seconds: 0.08, esn0Db: 14 };

type Link = typeof HRIT;
/** The share of what was sent that one draw delivers. */
type Draw = (seed: number) => number;

const eitherSign = (random: Random): number => (random.uniform() < 0.5 ? -1 : 1);

/** What differs from one recording to the next, besides the data and the noise. */
function anyChannel({ symbolRate }: Link, random: Random): { carrierOffsetHz: number } {
  const channel = { phaseDegrees: random.uniform(0, 360), clockOffsetPpm: random.uniform(-30, 30) };
  return { ...channel, carrierOffsetHz: random.uniform(-0.02, 0.02) * symbolRate };
}

const drawOf =
  (link: Link, fault: (random: Random, carrierHz: number) => object): Draw =>
  (seed) => {
    const random = new Random(seed);
    const channel = anyChannel(link, random);
    return deliveryAtSite({ ...link, seed }, { ...channel, ...fault(random, channel.carrierOffsetHz) }).delivered;
  };

/** No block of DSR checks at 5.4 dB, so what counts is that both syncs hold. */
function noiseStep(seed: number): number {
  const random = new Random(seed);
  const stepSeconds = random.uniform(0.3, 0.6) * DSR.seconds;
  const between = (link: { receiver: { seconds: number }; channel: { esn0Db: number } }): void => {
    if (link.receiver.seconds > stepSeconds) link.channel.esn0Db = 5.4;
  };
  const { status } = receiveAtSite({ ...DSR, seed, channel: anyChannel(DSR, random), between });
  const syncs = [status.sync, status.payload.serviceSync];
  return Number(syncs.every(({ state, losses }) => state === 'locked' && losses === 0));
}

export const FIELD_DRAWS: Record<string, Draw> = {
  'DSR, noise step': noiseStep,
  'HRIT, tone': drawOf(HRIT, (random) => ({
    tones: [{ offsetHz: random.uniform(-0.45, 0.45) * HRIT.symbolRate, levelDb: 5 }],
  })),
  'HRIT, sparks': drawOf(HRIT, () => ({
    sparks: { perSecond: 120, lengthSeconds: 100e-6, levelDb: 30, periodic: true },
  })),
  'LRIT, crystal': drawOf(LRIT, (random) => ({ carrierOffsetHz: eitherSign(random) * 28e-6 * 1.7e9 })),
  'AX.25, crystal': drawOf(FAST_AX25, (random) => ({
    carrierOffsetHz: eitherSign(random) * (28e-6 * 436e6 + random.uniform(0, 10e3)),
    driftHzPerSecond: random.uniform(-150, 0),
  })),
  'AX.25, sparks': drawOf({ ...SLOW_AX25, esn0Db: 11 }, () => ({
    sparks: { perSecond: 100, lengthSeconds: 42e-6, levelDb: 30, periodic: true },
  })),
  'AX.25, steps': drawOf(SLOW_AX25, (random) => ({
    steps: { hertz: eitherSign(random) * 150, everySeconds: random.uniform(0.9, 1.1) },
  })),
  'AX.25, neighbour': drawOf(SLOW_AX25, (random, carrierHz) => ({
    neighbour: { kind: 'bpsk', offsetHz: carrierHz + eitherSign(random) * 5e3, levelDb: 0 },
  })),
  'ISDB-S, phase noise': drawOf({ ...ISDB, esn0Db: 10.3 }, () => ({ phaseNoise: { dbcPerHz: -80, atHz: 10e3 } })),
  'ISDB-S, echo': drawOf({ ...ISDB, esn0Db: 8.8 }, (random) => ({
    echo: { delaySymbols: 3, levelDb: -10, phaseDegrees: random.uniform(0, 360) },
  })),
};
