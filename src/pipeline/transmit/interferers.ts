import { fromDecibels } from '../../common/units.js';
import { Baseband } from '../dsp/baseband.js';
import { allocateFloats, type Placed, type Planar } from '../dsp/planar.js';
import type { Workspace } from '../kernels/workspace.js';
import { PulseShaper } from './pulse-shaper.js';
import type { Random } from './random.js';

/** Pulses of wideband noise. */
export interface Sparks {
  perSecond: number;
  lengthSeconds: number;
  /** Against signal and noise together. */
  levelDb: number;
  /** Evenly spaced, as from a power line. Otherwise they come at random. */
  periodic?: boolean;
}

export interface Tone {
  /** From the centre of the samples. */
  offsetHz: number;
  /** Against the signal. */
  levelDb: number;
  driftHzPerSecond?: number;
}

/** Another station: BPSK of random data, or speech on narrow-band FM. */
export interface Neighbour {
  kind: 'bpsk' | 'fm';
  /** From the centre of the samples. */
  offsetHz: number;
  /** Against the signal. */
  levelDb: number;
  /** Of BPSK. The signal's own unless given. */
  symbolRate?: number;
}

const NEIGHBOUR_ROLL_OFF = 0.35;
const FM_DEVIATION_HZ = 2500;
const SYLLABLE_SECONDS = 0.2;

/** Adds what other senders put into the band. */
export class Interferers {
  private readonly baseband: Baseband;
  private readonly scratch: Placed;
  private readonly shaper: PulseShaper;
  private readonly toneTurns: number[] = [];
  private readonly spark = { untilNext: NaN, left: 0 };
  private readonly voice = { left: 0, pitchHz: 0, loudness: 0, pitchTurns: 0, radians: 0 };
  private neighbourTurns = 0;

  constructor(
    workspace: Workspace,
    private readonly random: Random,
    private readonly rates: { sampleRate: number; symbolRate: number },
    mostSamples: number,
  ) {
    const symbols = { i: new Float32Array(256), q: new Float32Array(256) };
    const next = (): Planar => {
      symbols.i.forEach((_, n) => (symbols.i[n] = 2 * random.below(2) - 1));
      return symbols;
    };
    this.baseband = new Baseband(workspace);
    this.scratch = allocateFloats(workspace, mostSamples);
    this.shaper = new PulseShaper(workspace, { next }, NEIGHBOUR_ROLL_OFF, random.uniform());
  }

  /** `seconds` is the time of the first sample, from which a tone has drifted. */
  addTones(samples: Planar, count: number, tones: readonly Tone[], signalPower: number, seconds: number): void {
    const { sampleRate } = this.rates;
    tones.forEach(({ offsetHz, levelDb, driftHzPerSecond = 0 }, index) => {
      const startTurns = this.toneTurns[index] ?? this.random.uniform();
      const stepTurns = (offsetHz + driftHzPerSecond * (seconds + count / 2 / sampleRate)) / sampleRate;
      this.scratch.i.fill(1, 0, count);
      this.scratch.q.fill(0, 0, count);
      this.toneTurns[index] = this.mixIn(samples, count, signalPower * fromDecibels(levelDb), startTurns, stepTurns);
    });
  }

  addNeighbour(samples: Planar, count: number, neighbour: Neighbour, signalPower: number): void {
    const { sampleRate, symbolRate } = this.rates;
    if (neighbour.kind === 'fm') this.speak(count);
    else this.shaper.shape(this.scratch, count, (neighbour.symbolRate ?? symbolRate) / sampleRate);
    const power = signalPower * fromDecibels(neighbour.levelDb);
    this.neighbourTurns = this.mixIn(samples, count, power, this.neighbourTurns, neighbour.offsetHz / sampleRate);
  }

  addSparks({ i, q }: Planar, count: number, sparks: Sparks, power: number): void {
    const { random, spark } = this;
    const spacing = this.rates.sampleRate / sparks.perSecond;
    const deviation = Math.sqrt((power * fromDecibels(sparks.levelDb)) / 2);
    if (Number.isNaN(spark.untilNext)) spark.untilNext = random.uniform(0, spacing);
    for (let n = 0; n < count; n++) {
      if (--spark.untilNext < 0) {
        spark.untilNext += sparks.periodic ? spacing : -spacing * Math.log(random.uniform());
        spark.left = Math.max(1, Math.round(sparks.lengthSeconds * this.rates.sampleRate));
      }
      if (spark.left === 0) continue;
      spark.left--;
      i[n] += deviation * random.gaussian();
      q[n] += deviation * random.gaussian();
    }
  }

  /** Syllables of a few harmonics, each at a pitch and loudness of its own, and pauses that leave the carrier bare. */
  private speak(count: number): void {
    const { random, voice, scratch } = this;
    const { sampleRate } = this.rates;
    const syllable = Math.round(SYLLABLE_SECONDS * sampleRate);
    for (let n = 0; n < count; n++) {
      if (voice.left-- <= 0) {
        voice.left = syllable;
        voice.pitchHz = random.uniform(100, 220);
        voice.loudness = random.below(4) === 0 ? 0 : random.uniform(0.3, 1);
      }
      voice.pitchTurns += (voice.pitchHz * (1 + (0.2 * voice.left) / syllable)) / sampleRate;
      const angle = 2 * Math.PI * voice.pitchTurns;
      const vowel = 0.3 * Math.sin(2 * angle) + 0.45 * Math.sin(5 * angle) + 0.25 * Math.sin(11 * angle);
      const audio = voice.loudness * Math.sin((Math.PI * voice.left) / syllable) * vowel;
      voice.radians += (2 * Math.PI * FM_DEVIATION_HZ * audio) / sampleRate;
      scratch.i[n] = Math.cos(voice.radians);
      scratch.q[n] = Math.sin(voice.radians);
    }
  }

  /** Adds the scratch buffer, which has unit power, on a carrier. Returns the carrier's phase after it. */
  private mixIn({ i, q }: Planar, count: number, power: number, startTurns: number, stepTurns: number): number {
    const { scratch } = this;
    const amplitude = Math.sqrt(power);
    this.baseband.rotate(scratch, 0, count, startTurns, stepTurns);
    for (let n = 0; n < count; n++) {
      i[n] += amplitude * scratch.i[n];
      q[n] += amplitude * scratch.q[n];
    }
    return (startTurns + count * stepTurns) % 1;
  }
}
