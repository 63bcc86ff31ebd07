import { clamp } from '../../common/units.js';
import { Baseband } from '../dsp/baseband.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import type { Blanker } from './blanker.js';
import { isOfPattern, LineSurvey, type Line } from './line-survey.js';
import { SampleEditor } from './sample-editor.js';
import { ToneKernel, ToneTracker, type TrackerSettings } from './tone-tracker.js';
import type { WatchedBand } from './watched-band.js';

/**
 * A survey's bins across one symbol rate. A fine one finds weak tones. A coarse one is over sooner, and so finds those
 * that drift fast for the symbol rate. With fewer than the least, a narrow signal would pass for a line.
 */
const BINS = { fine: 1024, coarse: 128, least: 96 };
const LARGEST_SURVEY_SIZE = 65536;
/** Above this rate, a fine survey takes only a few milliseconds. */
const HIGHEST_COARSE_RATE = 200e3;
/** A line must prove steady for this long, and in a mode of bursts for longer than a burst. */
const PROBATION = { segments: 10, symbols: 1024 };
/** The trackers' longest memory. What they then take off the signal along with a tone is about 34 dB down. */
const MEMORY_SYMBOLS = 12000;
/** The pause between surveys: so many symbols, and at least so long. */
const PAUSE = { decoding: { symbols: 400e3, seconds: 0.1 }, failing: { symbols: 60e3, seconds: 0.02 } };
const MOST_TONES = 8;
/** Beside the channel, a line can mislead a search only if it has this share of the noise in one symbol rate. */
const MISLEADING_SHARE = 0.25;
/** A line this many bins from a tone in hand is that tone. */
const SAME_LINE_BINS = 1.5;

interface Scale {
  survey: LineSurvey;
  settings: TrackerSettings;
}

/**
 * Takes steady and slowly drifting tones out of the input, by subtracting a copy of each (Widrow and others, 1975).
 * Until there is one, it only surveys the spectrum now and then.
 */
export class Notch {
  private readonly fine: Scale | null;
  private readonly coarse: Scale | null;
  private readonly kernel: ToneKernel;
  private readonly baseband: Baseband;
  private readonly editor: SampleEditor;
  private tones: ToneTracker[] = [];
  /** The surveys of this round that are still to end. */
  private round: Scale[] = [];
  /** Samples since the last round ended. */
  private paused = Infinity;
  private wasDecoding = false;

  constructor(
    private readonly context: ReceiverContext,
    private readonly band: WatchedBand,
    private readonly blanker: Blanker,
  ) {
    const { workspace, format, symbolRate, blockSamples } = context;
    this.fine = createScale(context, BINS.fine);
    this.coarse = symbolRate <= HIGHEST_COARSE_RATE ? createScale(context, BINS.coarse) : null;
    this.kernel = new ToneKernel(workspace, format === 'rf32');
    this.baseband = new Baseband(workspace);
    this.editor = new SampleEditor(workspace, format, blockSamples);
  }

  /** The tones that are being taken out: where each lies in the samples, and its power. */
  get cancelled(): { hertz: number; power: number }[] {
    const { sampleRate, format } = this.context;
    return this.tones
      .filter(({ state }) => state === 'cancelling')
      .map((tone) => ({ hertz: tone.turnsPerSample * sampleRate, power: (format === 'rf32' ? 2 : 1) * tone.power }));
  }

  /** The samples that follow do not continue those before. */
  interrupt(): void {
    for (const tone of this.tones) tone.interrupt();
    this.round.at(0)?.survey.clear();
  }

  /** Changes the block in place. Returns the power of the tones that it has begun to take out. */
  process(block: SampleBlock): number {
    const { editor, baseband, fine, coarse } = this;
    if (!fine) return 0;
    // Only a fine survey sees the whole comb of a long burst's pattern, so there it must come first.
    const longBursts = (this.context.bursts?.longestSymbols ?? 0) > PROBATION.symbols / 2;
    if (this.round.length === 0 && this.isDue(block.count))
      this.round = !coarse ? [fine] : longBursts ? [fine] : [coarse, fine];
    if (this.round.length === 0 && this.tones.length === 0) return 0;
    const samples = editor.read(block);
    // The radio's DC is no tone, and is put back for the stage that takes it off.
    const { dcI, dcQ } = this.context.meter.correction;
    baseband.correct(samples, 0, block.count, { dcI, dcQ, qGain: 1, iLeak: 0 });
    let changed = false;
    let newPower = 0;
    for (const tone of this.tones) {
      const before = tone.state;
      tone.process(samples, block.count);
      // A line that a slow tracker could not hold may be drifting too fast for it.
      if (tone.state === 'gone' && tone.settings === fine.settings && coarse && this.round.length === 0)
        this.round = [coarse];
      changed ||= before === 'cancelling' || tone.state === 'cancelling';
      if (before === 'probation' && tone.state === 'cancelling') newPower += tone.power;
      // What a strong tone hid shows once it is out, and one that is lost may have only moved.
      if (before !== tone.state && (before === 'cancelling' || tone.state === 'cancelling')) this.paused = Infinity;
    }
    this.tones = this.tones.filter(({ state }) => state !== 'gone');
    if (this.round.at(0)?.survey.add(samples, block.count)) this.review(this.round[0]);
    if (!changed) return 0;
    baseband.correct(samples, 0, block.count, { dcI: -dcI, dcQ: -dcQ, qGain: 1, iLeak: 0 });
    this.blanker.repeatIn(samples, block.count);
    editor.write(block);
    return newPower;
  }

  private isDue(count: number): boolean {
    const { decoding } = this.band;
    const { sampleRate, symbolRate } = this.context;
    const { symbols, seconds } = decoding ? PAUSE.decoding : PAUSE.failing;
    this.paused = this.wasDecoding && !decoding ? Infinity : this.paused + count;
    this.wasDecoding = decoding;
    if (this.paused < Math.max(symbols / symbolRate, seconds) * sampleRate) return false;
    this.paused = 0;
    return true;
  }

  private review({ survey, settings }: Scale): void {
    const { band, context } = this;
    const { sampleRate, symbolRate } = context;
    const reachHz = band.halfWidthHz + band.searchHz;
    const [lowest, highest] = [-reachHz, reachHz].map((hertz) =>
      clamp((band.centreHz + hertz) / sampleRate, context.format === 'rf32' ? 0 : -0.5, 0.5 - 1 / survey.size),
    );
    const lines = survey.lines(lowest, highest);
    survey.clear();
    this.round.shift();
    this.tones = this.tones.filter((tone) => band.holds(tone.turnsPerSample * sampleRate, band.searchHz));
    for (const line of lines.filter((each) => this.matters(each))) {
      // Continuous signals are scrambled, and repeat no short pattern.
      if (context.bursts && isOfPattern(line, lines, symbolRate / sampleRate)) continue;
      const isNear = (tone: ToneTracker): boolean =>
        Math.abs(tone.turnsPerSample - line.turnsPerSample) * survey.size < SAME_LINE_BINS;
      if (this.tones.length < MOST_TONES && !this.tones.some(isNear))
        this.tones.push(new ToneTracker(this.kernel, settings, line));
    }
  }

  private matters({ turnsPerSample, power, floorDensity }: Line): boolean {
    const { sampleRate, symbolRate } = this.context;
    return (
      this.band.holds(turnsPerSample * sampleRate) ||
      power > (MISLEADING_SHARE * floorDensity * symbolRate) / sampleRate
    );
  }
}

/** Null if the signal is too narrow for the band to be surveyed so. */
function createScale({ sampleRate, symbolRate, bursts }: ReceiverContext, wantedBins: number): Scale | null {
  const samplesPerSymbol = sampleRate / symbolRate;
  const size = Math.min(LARGEST_SURVEY_SIZE, 2 ** Math.ceil(Math.log2(wantedBins * samplesPerSymbol)));
  const bins = Math.round(size / samplesPerSymbol);
  if (bins < BINS.least) return null;
  const segmentSymbols = size / 4 / samplesPerSymbol;
  const probationSymbols = Math.max(PROBATION.symbols, bursts?.longestSymbols ?? 0);
  return {
    survey: new LineSurvey(size, bins, 4 * wantedBins * samplesPerSymbol),
    settings: {
      segmentSamples: size / 4,
      memorySegments: MEMORY_SYMBOLS / segmentSymbols,
      probationSegments: Math.max(PROBATION.segments, probationSymbols / segmentSymbols),
    },
  };
}
