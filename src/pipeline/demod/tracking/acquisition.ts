import { BYTES_PER_SAMPLE } from '../../../common/samples.js';
import { addressOf } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { SpectrumSearch, type CarrierEstimate } from './carrier-search.js';
import type { WaveformStages } from './waveform.js';
import { LARGEST_CLOCK_OFFSET, type ClockEstimate } from './clock-search.js';
import type { FrontEnd } from '../../frontend/front-end.js';
import { MIXER_STEPS, type Mixer } from '../../frontend/mixer.js';
import { allocateIntegers, PlanarQueue } from '../../dsp/planar.js';

export interface AcquisitionSettings {
  rollOff: number;
  /** How far either side of the expected place the carrier is looked for. */
  searchHz: number;
  /** How many symbols one try looks at: a power of two. */
  acquisitionSymbols: number;
}

export interface FoundSignal {
  /** The samples that it was found in. The estimates are for their start. */
  held: SampleBlock;
  waveformIndex: number;
  mixerStep: number;
  clock: ClockEstimate;
  carrier: CarrierEstimate;
}

/** A try costs far more than tracking does. Above this symbol rate, only a share of the signal is searched. */
const SEARCHED_SYMBOL_RATE = 1.5e6;
const LEAST_SEARCHED_SHARE = 1 / 6;
const LONG_REST_TRIES = 2.5;
/** With the carrier further than this from the filter's centre, in symbol rates, the estimates are made again. */
const WELL_CENTRED_TURNS = 0.007;

/** Collects samples, and looks for a signal in them: its place in the spectrum, then its clock, then its carrier. */
export class Acquisition {
  /** How far the last try got. */
  seen = { clock: false, carrier: false };

  private readonly held: Uint8Array;
  private readonly memory: Uint8Array;
  private readonly samples: PlanarQueue<Int16Array>;
  private readonly spectrumSearch: SpectrumSearch;
  private readonly neededSamples: number;
  private readonly restSeconds: number;
  private heldSamples = 0;
  private heldSeconds = 0;
  private restUntilSeconds = 0;
  private sawClockBefore = false;

  constructor(
    { workspace, symbolRate }: ReceiverContext,
    private readonly settings: AcquisitionSettings,
    private readonly frontEnd: FrontEnd,
    private readonly mixer: Mixer,
    private readonly stages: readonly WaveformStages[],
  ) {
    const { acquisitionSymbols, rollOff } = settings;
    const samplesPerSymbol = Math.max(...stages.map((each) => each.samplesPerSymbol));
    const tapCount = Math.max(...stages.map(({ filter }) => filter.tapCount));
    this.neededSamples =
      8 * Math.ceil(((acquisitionSymbols + 2) * samplesPerSymbol * (1 + 2 * LARGEST_CLOCK_OFFSET) + tapCount) / 8);
    this.restSeconds = acquisitionSymbols / Math.max(SEARCHED_SYMBOL_RATE, LEAST_SEARCHED_SHARE * symbolRate);
    this.held = workspace.allocate(
      Uint8Array,
      (this.neededSamples + frontEnd.mostSamples) * BYTES_PER_SAMPLE[frontEnd.format],
    );
    this.memory = new Uint8Array(this.held.buffer);
    this.samples = new PlanarQueue(allocateIntegers(workspace, this.neededSamples));
    this.spectrumSearch = new SpectrumSearch(samplesPerSymbol, rollOff);
  }

  restart(): void {
    this.heldSamples = this.restUntilSeconds = 0;
    this.seen = { clock: false, carrier: false };
  }

  restLonger(fromSeconds: number): void {
    this.restUntilSeconds = fromSeconds + LONG_REST_TRIES * this.restSeconds;
  }

  /** `expectedHz` is from the centre of the block. */
  push(block: SampleBlock, expectedHz: number): FoundSignal | null {
    if (block.seconds < this.restUntilSeconds) return null;
    const sampleBytes = BYTES_PER_SAMPLE[this.frontEnd.format];
    if (this.heldSamples === 0) this.heldSeconds = block.seconds;
    this.memory.copyWithin(
      addressOf(this.held, this.heldSamples * sampleBytes),
      block.address,
      block.address + block.count * sampleBytes,
    );
    this.heldSamples += block.count;
    if (this.heldSamples < this.neededSamples) return null;

    const held = { address: addressOf(this.held), count: this.heldSamples, seconds: this.heldSeconds };
    this.heldSamples = 0;
    this.restUntilSeconds = this.heldSeconds + this.restSeconds;
    const expectedStep = Math.round((expectedHz / this.frontEnd.sampleRate) * MIXER_STEPS);
    this.mixAt(expectedStep);
    const centreTurns = this.spectrumSearch.find(this.samples, this.settings.searchHz / this.frontEnd.sampleRate);
    const found = this.tryAt(expectedStep + Math.round(centreTurns * MIXER_STEPS), held);
    if (!found) return null;
    const turnsPerSample = found.carrier.turnsPerSymbol / found.clock.samplesPerSymbol;
    if (Math.abs(turnsPerSample) * this.stages[found.waveformIndex].samplesPerSymbol < WELL_CENTRED_TURNS) return found;
    return this.tryAt(found.mixerStep + Math.round(turnsPerSample * MIXER_STEPS), held);
  }

  private mixAt(step: number): void {
    this.samples.clear();
    this.mixer.tune(step);
    this.mixer.mix(addressOf(this.held), this.neededSamples, this.samples);
  }

  private tryAt(mixerStep: number, held: SampleBlock): FoundSignal | null {
    this.mixAt(mixerStep);
    let sawClock = false;
    for (const [waveformIndex, { search }] of this.stages.entries()) {
      const { clock, carrier } = search.find(this.samples) ?? {};
      sawClock ||= clock !== undefined;
      if (!clock || !carrier) continue;
      this.seen = { clock: true, carrier: true };
      this.sawClockBefore = true;
      return { held, waveformIndex, mixerStep, clock, carrier };
    }
    // Noise fakes a clock now and then, so one alone is believed only if it comes twice running.
    this.seen = { clock: sawClock && this.sawClockBefore, carrier: false };
    this.sawClockBefore = sawClock;
    return null;
  }
}
