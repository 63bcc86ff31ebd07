import { BYTES_PER_SAMPLE, type SampleFormat } from '../../common/samples.js';
import { clamp, fromDecibels } from '../../common/units.js';
import { Baseband } from '../dsp/baseband.js';
import { allocateFloats, type Placed } from '../dsp/planar.js';
import { Quantiser } from '../dsp/quantiser.js';
import { addressOf, Workspace } from '../kernels/workspace.js';
import { Interferers, type Neighbour, type Sparks, type Tone } from './interferers.js';
import { Noise } from './noise.js';
import { EchoPath, PhaseWalk, type Echo, type PhaseNoise } from './path-faults.js';
import { PulseShaper } from './pulse-shaper.js';
import { Random } from './random.js';
import type { Transmitter } from './transmitter.js';

/** What happens to a signal between the transmitter and the samples. Any of it may be changed between blocks. */
export interface Channel {
  /** Infinity for no noise, −Infinity for noise alone. */
  esn0Db: number;
  carrierOffsetHz: number;
  driftHzPerSecond: number;
  phaseDegrees: number;
  clockOffsetPpm: number;
  inverted: boolean;
  /** Of signal and noise together, while the transmitter sends. */
  levelDbfs: number;
  /** A radio's faults: DC on both rails (of full scale), and Q too strong and not at a right angle to I. */
  dc: number;
  imbalanceDb: number;
  imbalanceDegrees: number;
  /** Each rail is clipped at this share of full scale. Integer formats also clip at full scale, as `levelDbfs` rises. */
  clipLevel: number;
  /** A site's faults. What other senders add comes on top of `levelDbfs`. */
  sparks: Sparks | null;
  tones: readonly Tone[];
  neighbour: Neighbour | null;
  echo: Echo | null;
  phaseNoise: PhaseNoise | null;
  /** The carrier jumps, with its phase unbroken. Against a drift this is the sawtooth that a tracking program leaves. */
  steps: { hertz: number; everySeconds: number } | null;
}

const CLEAN: Channel = {
  esn0Db: Infinity,
  carrierOffsetHz: 0,
  driftHzPerSecond: 0,
  phaseDegrees: 0,
  clockOffsetPpm: 0,
  inverted: false,
  levelDbfs: -12,
  dc: 0,
  imbalanceDb: 0,
  imbalanceDegrees: 0,
  clipLevel: Infinity,
  sparks: null,
  tones: [],
  neighbour: null,
  echo: null,
  phaseNoise: null,
  steps: null,
};

export interface GeneratorSettings {
  format: SampleFormat;
  sampleRate: number;
  symbolRate: number;
  rollOff: number;
  seed: number;
  channel?: Partial<Channel>;
}

const MOST_SAMPLES = 8192;
/** Blocks are kept this short, so that a drifting carrier moves in small steps. */
const LONGEST_BLOCK_SECONDS = 0.005;

/** Samples of a transmitter's signal as a radio would deliver them. */
export class SignalGenerator {
  readonly channel: Channel;
  private readonly shaper: PulseShaper;
  private readonly baseband: Baseband;
  private readonly quantiser: Quantiser;
  private readonly noise: Noise;
  private readonly samples: Placed;
  private readonly bytes: Uint8Array;
  private readonly workspace = new Workspace('small');
  private readonly echoPath = new EchoPath();
  private readonly phaseWalk: PhaseWalk;
  private interferers: Interferers | null = null;
  private phaseTurns = 0;
  private seconds = 0;

  constructor(
    transmitter: Transmitter,
    private readonly settings: GeneratorSettings,
  ) {
    const { workspace } = this;
    const random = new Random(~settings.seed);
    this.channel = { ...CLEAN, ...settings.channel };
    this.shaper = new PulseShaper(workspace, transmitter, settings.rollOff, random.uniform());
    this.baseband = new Baseband(workspace);
    this.quantiser = new Quantiser(workspace);
    this.noise = new Noise(workspace, random);
    this.phaseWalk = new PhaseWalk(new Random(random.word()));
    this.samples = allocateFloats(workspace, MOST_SAMPLES);
    this.bytes = workspace.allocate(Uint8Array, MOST_SAMPLES * BYTES_PER_SAMPLE[settings.format]);
  }

  /** A block of no more than `mostSamples`, lent until the next call. It is empty once the transmitter has ended. */
  next(mostSamples = Infinity): Uint8Array {
    const { channel, samples, baseband } = this;
    const { format, sampleRate, symbolRate } = this.settings;
    const wanted = Math.min(mostSamples, MOST_SAMPLES, Math.ceil(LONGEST_BLOCK_SECONDS * sampleRate));
    const count = this.shaper.shape(samples, wanted, (symbolRate * (1 + channel.clockOffsetPpm / 1e6)) / sampleRate);
    if (channel.inverted) baseband.correct(samples, 0, count, { dcI: 0, dcQ: 0, qGain: -1, iLeak: 0 });
    if (channel.echo) this.echoPath.apply(samples, count, channel.echo, sampleRate / symbolRate);
    if (channel.phaseNoise) this.phaseWalk.apply(samples, count, channel.phaseNoise, sampleRate);
    const stepTurns = channel.carrierOffsetHz / sampleRate;
    baseband.rotate(samples, 0, count, this.phaseTurns + channel.phaseDegrees / 360, stepTurns);
    this.phaseTurns = (this.phaseTurns + count * stepTurns) % 1;
    channel.carrierOffsetHz += (channel.driftHzPerSecond * count) / sampleRate;

    // Keeping only the real part folds the noise of the negative frequencies onto the signal.
    const noiseOverSignal = sampleRate / symbolRate / fromDecibels(channel.esn0Db) / (format === 'rf32' ? 2 : 1);
    const power = fromDecibels(channel.levelDbfs);
    const signalPower = power / (1 + noiseOverSignal);
    this.noise.add(samples, count, Math.sqrt(signalPower), power - signalPower);
    this.addInterference(count, signalPower, power);
    this.addRadioFaults(count);
    if (channel.clipLevel < Infinity) this.clip(count);
    this.advance(count / sampleRate);

    if (format === 'rf32') return new Uint8Array(samples.i.buffer, samples.i.byteOffset, count * BYTES_PER_SAMPLE.rf32);
    this.quantiser.interleave(format, samples, count, 1, addressOf(this.bytes));
    return this.bytes.subarray(0, count * BYTES_PER_SAMPLE[format]);
  }

  private advance(seconds: number): void {
    const { channel } = this;
    const before = this.seconds;
    this.seconds += seconds;
    if (!channel.steps) return;
    const { hertz, everySeconds } = channel.steps;
    channel.carrierOffsetHz += hertz * (Math.floor(this.seconds / everySeconds) - Math.floor(before / everySeconds));
  }

  private addInterference(count: number, signalPower: number, power: number): void {
    const { samples, settings } = this;
    const { sparks, tones, neighbour } = this.channel;
    if (!sparks && !neighbour && tones.length === 0) return;
    this.interferers ??= new Interferers(this.workspace, new Random(settings.seed ^ 0x5173), settings, MOST_SAMPLES);
    this.interferers.addTones(samples, count, tones, signalPower, this.seconds);
    if (neighbour) this.interferers.addNeighbour(samples, count, neighbour, signalPower);
    if (sparks) this.interferers.addSparks(samples, count, sparks, power);
  }

  private clip(count: number): void {
    const { clipLevel } = this.channel;
    for (const rail of [this.samples.i, this.samples.q]) {
      for (let n = 0; n < count; n++) rail[n] = clamp(rail[n], -clipLevel, clipLevel);
    }
  }

  private addRadioFaults(count: number): void {
    const { dc, imbalanceDb, imbalanceDegrees } = this.channel;
    if (dc === 0 && imbalanceDb === 0 && imbalanceDegrees === 0) return;
    const [gain, angle] = [Math.sqrt(fromDecibels(imbalanceDb)), (imbalanceDegrees * Math.PI) / 180];
    this.baseband.correct(this.samples, 0, count, {
      dcI: -dc,
      dcQ: -dc,
      qGain: gain * Math.cos(angle),
      iLeak: gain * Math.sin(angle),
    });
  }
}
