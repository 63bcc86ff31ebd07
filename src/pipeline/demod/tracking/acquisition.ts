import { BYTES_PER_SAMPLE } from '../../../common/samples.js';
import { addressOf } from '../../kernels/workspace.js';
import type { ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { nearSearchHz } from '../carrier-options.js';
import { BandSurvey } from './band-survey.js';
import { SearchPlan, type SearchPlace, type TrackedCarrier } from './search-plan.js';
import { SpectrumSearch, type CarrierEstimate } from './carrier-search.js';
import type { WaveformStages } from './waveform.js';
import { LARGEST_CLOCK_OFFSET, type ClockEstimate } from './clock-search.js';
import type { FrontEnd } from '../../frontend/front-end.js';
import { MIXER_STEPS, type Mixer } from '../../frontend/mixer.js';
import { allocateIntegers, PlanarQueue } from '../../dsp/planar.js';

export interface AcquisitionSettings {
  rollOff: number;
  /** How far either side of the expected place the carrier is looked for. Without it the search widens by itself. */
  searchHz: number | undefined;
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
/** With this rest between surveys, a signal that comes up is tried as soon as if tries ran back to back. */
const SURVEY_REST_TRIES = 0.75;
/** With the carrier further than this from the filter's centre, in symbol rates, the estimates are made again. */
const WELL_CENTRED_TURNS = 0.007;
/** Noise tilts a spectrum by about a quarter of this. */
const CLEAR_TILT = 0.05;
/** In symbol rates: a little less than the band in which the narrowest search, that of OQPSK, finds a carrier. */
const RETRY_STEP = 0.04;
const RETRIES = [
  [1, 2, 3],
  [-1, -2],
  [2, 1, 3],
  [-2, -1],
];

/**
 * Looks for a signal. Surveys of the whole band say where a try is worth its cost. A try collects samples from there,
 * and finds in them the signal's exact place in the spectrum, then its clock, then its carrier.
 */
export class Acquisition {
  /** How far the last try got. */
  seen = { clock: false, carrier: false };

  private readonly survey: BandSurvey;
  private readonly plan: SearchPlan;
  private readonly held: Uint8Array;
  private readonly memory: Uint8Array;
  private readonly samples: PlanarQueue<Int16Array>;
  private readonly spectrumSearch: SpectrumSearch;
  private readonly neededSamples: number;
  /** From the start of one try, or survey, to that of the next. */
  private readonly trySeconds: number;
  /** Where the try in hand looks. */
  private place: SearchPlace | null = null;
  private nextSurveySeconds = 0;
  private heldSamples = 0;
  private heldSeconds = 0;
  private restUntilSeconds = 0;
  private retried = 0;
  private sawClock = false;

  constructor(
    private readonly context: ReceiverContext,
    private readonly settings: AcquisitionSettings,
    private readonly frontEnd: FrontEnd,
    private readonly mixer: Mixer,
    private readonly stages: readonly WaveformStages[],
  ) {
    const { workspace, symbolRate } = context;
    const { acquisitionSymbols, rollOff } = settings;
    const samplesPerSymbol = Math.max(...stages.map((each) => each.samplesPerSymbol));
    const tapCount = Math.max(...stages.map(({ filter }) => filter.tapCount));
    this.neededSamples =
      8 * Math.ceil(((acquisitionSymbols + 2) * samplesPerSymbol * (1 + 2 * LARGEST_CLOCK_OFFSET) + tapCount) / 8);
    const searchedRate = Math.min(symbolRate, Math.max(SEARCHED_SYMBOL_RATE, LEAST_SEARCHED_SHARE * symbolRate));
    this.trySeconds = acquisitionSymbols / searchedRate;
    this.survey = new BandSurvey(context, symbolRate, rollOff);
    this.plan = new SearchPlan(symbolRate, this.trySeconds);
    this.held = workspace.allocate(
      Uint8Array,
      (this.neededSamples + frontEnd.mostSamples) * BYTES_PER_SAMPLE[frontEnd.format],
    );
    this.memory = new Uint8Array(this.held.buffer);
    this.samples = new PlanarQueue(allocateIntegers(workspace, this.neededSamples));
    this.spectrumSearch = new SpectrumSearch(samplesPerSymbol, rollOff);
  }

  restart(): void {
    this.plan.clear();
    this.survey.clear();
    this.place = null;
    this.restUntilSeconds = this.nextSurveySeconds = 0;
    this.seen = { clock: false, carrier: false };
  }

  resume(carrier: TrackedCarrier): void {
    this.plan.resume(carrier);
    this.survey.clear();
  }

  restLonger(fromSeconds: number): void {
    this.restUntilSeconds = fromSeconds + LONG_REST_TRIES * this.trySeconds;
  }

  /** Takes the receiver's input. The front end runs only for a try, and goes on from there if that finds a signal. */
  push(input: SampleBlock, expectedHz: number): FoundSignal | null {
    if (input.seconds >= this.nextSurveySeconds) this.surveyBand(input);
    const place = (this.place ??= this.startTry(input.seconds, expectedHz));
    if (!place) return null;
    const block = this.frontEnd.process(input);
    const sampleBytes = BYTES_PER_SAMPLE[this.frontEnd.format];
    if (this.heldSamples === 0) this.heldSeconds = block.seconds;
    this.memory.copyWithin(
      addressOf(this.held, this.heldSamples * sampleBytes),
      block.address,
      block.address + block.count * sampleBytes,
    );
    this.heldSamples += block.count;
    if (this.heldSamples < this.neededSamples) return null;
    this.place = null;
    return this.find({ address: addressOf(this.held), count: this.heldSamples, seconds: this.heldSeconds }, place);
  }

  private surveyBand(input: SampleBlock): void {
    const candidatesHz = this.survey.push(input);
    if (!candidatesHz) return;
    // The front end takes the predicted Doppler shift out.
    this.plan.surveyed(candidatesHz.map((hertz) => hertz - (this.context.tuning.dopplerHz ?? 0)));
    this.nextSurveySeconds = input.seconds + SURVEY_REST_TRIES * this.trySeconds;
    if (candidatesHz.length === 0 && !this.place) this.seen = { clock: false, carrier: false };
  }

  private startTry(seconds: number, expectedHz: number): SearchPlace | null {
    if (seconds < this.restUntilSeconds) return null;
    const { symbolRate, tuning } = this.context;
    const nearHz = nearSearchHz(symbolRate);
    const widestHz = this.settings.searchHz ?? Math.max(nearHz, tuning.widestSearchHz);
    const place = this.plan.next(seconds, { expectedHz, nearHz, widestHz });
    if (!place) return null;
    this.frontEnd.restart(place.centreHz);
    this.heldSamples = 0;
    this.restUntilSeconds = seconds + this.trySeconds;
    return place;
  }

  private find(held: SampleBlock, place: SearchPlace): FoundSignal | null {
    const { centreHz, reachHz } = place;
    const expectedStep = Math.round(((centreHz - this.frontEnd.centreHz) / this.frontEnd.sampleRate) * MIXER_STEPS);
    this.mixAt(expectedStep);
    const { centreTurns, tilt } = this.spectrumSearch.find(this.samples, reachHz / this.frontEnd.sampleRate);
    const sawClockBefore = this.sawClock;
    this.sawClock = false;
    let found = this.tryAround(expectedStep + Math.round(centreTurns * MIXER_STEPS), held);
    for (const away of this.plan.hasCandidateNear(centreHz) ? this.retries(tilt) : []) {
      const turns = centreTurns + (away * this.context.symbolRate) / this.frontEnd.sampleRate;
      found ??= this.tryAround(expectedStep + Math.round(turns * MIXER_STEPS), held);
    }
    // On the skirt of OQPSK, the search finds aliases, and those take many tries' time to show.
    const atEdge = Math.abs(centreTurns) * this.frontEnd.sampleRate >= reachHz;
    const onSkirt = atEdge && this.plan.hasCandidateBeyond(place, Math.sign(centreTurns));
    if (onSkirt && found && this.stages[found.waveformIndex].waveform.staggered) found = null;
    // Noise fakes a clock now and then, so one alone is believed only if it comes twice running.
    this.seen = { clock: found !== null || (this.sawClock && sawClockBefore), carrier: found !== null };
    return found;
  }

  /** A carrier off the filter's centre is looked for again from there. It is an alias if it does not turn up. */
  private tryAround(mixerStep: number, held: SampleBlock): FoundSignal | null {
    const first = this.tryAt(mixerStep, held);
    if (!first || this.stepsToCentre(first) === 0) return first;
    const second = this.tryAt(mixerStep + this.stepsToCentre(first), held);
    return second?.waveformIndex === first.waveformIndex && this.stepsToCentre(second) === 0 ? second : null;
  }

  /** Zero if it is near enough. */
  private stepsToCentre({ carrier, clock, waveformIndex }: FoundSignal): number {
    const turnsPerSample = carrier.turnsPerSymbol / clock.samplesPerSymbol;
    const nearTurns = Math.max(1 / MIXER_STEPS, WELL_CENTRED_TURNS / this.stages[waveformIndex].samplesPerSymbol);
    return Math.abs(turnsPerSample) < nearTurns ? 0 : Math.round(turnsPerSample * MIXER_STEPS);
  }

  /**
   * An echo ripples the spectrum, which misplaces its centre, mostly towards the stronger side. These are the next
   * guesses, in symbol rates from it. Tries take turns with them, as each costs as much as the first.
   */
  private retries(tilt: number): number[] {
    const steps = RETRIES[this.retried++ % RETRIES.length];
    return (Math.abs(tilt) > CLEAR_TILT ? steps : steps.slice(0, 1)).map(
      (step) => (tilt > 0 ? -step : step) * RETRY_STEP,
    );
  }

  private mixAt(step: number): void {
    this.samples.clear();
    this.mixer.tune(step);
    this.mixer.mix(addressOf(this.held), this.neededSamples, this.samples);
  }

  private tryAt(mixerStep: number, held: SampleBlock): FoundSignal | null {
    this.mixAt(mixerStep);
    for (const [waveformIndex, { search }] of this.stages.entries()) {
      const { clock, carrier } = search.find(this.samples) ?? {};
      this.sawClock ||= clock !== undefined;
      if (clock && carrier) return { held, waveformIndex, mixerStep, clock, carrier };
    }
    return null;
  }
}
