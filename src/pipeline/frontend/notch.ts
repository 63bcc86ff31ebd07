import { clamp } from '../../common/units.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import type { Blanker } from './blanker.js';
import { isOfPattern, LineSurvey, type Line } from './line-survey.js';
import { SampleEditor } from './sample-editor.js';
import { ToneBench, ToneTracker } from './tone-tracker.js';
import type { WatchedBand } from './watched-band.js';

/** The survey's bins across one symbol rate. With fewer than the least, a narrow signal would pass for a line. */
const BINS_PER_SYMBOL_RATE = { wanted: 1024, least: 96 };
const LARGEST_SURVEY_SIZE = 32768;
/** A line is surveyed for this long, and then has to prove steady for as long again. */
const PROBATION_SYMBOLS = 4096;
/** The trackers' memory. What they take off the signal along with a tone is about 34 dB down. */
const MEMORY_SYMBOLS = 12000;
/** The pause between surveys: so many times a survey's length, and at least so long. */
const PAUSE = { decoding: { surveys: 64, seconds: 0.1 }, failing: { surveys: 12, seconds: 0.02 } };
const MOST_TONES = 8;
/** Beside the channel, a line can mislead a search only if it has this share of the noise in one symbol rate. */
const MISLEADING_SHARE = 0.25;

/**
 * Takes steady and slowly drifting tones out of the input, by subtracting a copy of each (Widrow and others, 1975).
 * Until there is one, it only surveys the spectrum now and then.
 */
export class Notch {
  private readonly survey: LineSurvey | null = null;
  private readonly bench: ToneBench;
  private readonly editor: SampleEditor;
  private tones: ToneTracker[] = [];
  /** Samples since the last survey ended. */
  private paused = Infinity;
  private surveying = false;
  private wasDecoding = false;

  constructor(
    private readonly context: ReceiverContext,
    private readonly band: WatchedBand,
    private readonly blanker: Blanker,
  ) {
    const { workspace, format, sampleRate, symbolRate, blockSamples, bursts } = context;
    const samplesPerSymbol = sampleRate / symbolRate;
    const size = Math.min(
      LARGEST_SURVEY_SIZE,
      2 ** Math.ceil(Math.log2(BINS_PER_SYMBOL_RATE.wanted * samplesPerSymbol)),
    );
    const bins = Math.round(size / samplesPerSymbol);
    if (bins >= BINS_PER_SYMBOL_RATE.least)
      this.survey = new LineSurvey(size, bins, PROBATION_SYMBOLS * samplesPerSymbol);
    const segmentSymbols = size / 4 / samplesPerSymbol;
    this.bench = new ToneBench(workspace, {
      real: format === 'rf32',
      segmentSamples: size / 4,
      memorySegments: MEMORY_SYMBOLS / segmentSymbols,
      probationSegments: Math.max(PROBATION_SYMBOLS, bursts?.longestSymbols ?? 0) / segmentSymbols,
    });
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
    this.survey?.clear();
  }

  /** Changes the block in place. Returns the power of the tones that it has begun to take out. */
  process(block: SampleBlock): number {
    const { survey, editor } = this;
    if (!survey) return 0;
    this.surveying ||= this.isDue(survey, block.count);
    if (!this.surveying && this.tones.length === 0) return 0;
    const samples = editor.read(block);
    let [changed, newPower] = [false, 0];
    for (const tone of this.tones) {
      const before = tone.state;
      tone.process(samples, block.count);
      changed ||= before === 'cancelling' || tone.state === 'cancelling';
      if (before === 'probation' && tone.state === 'cancelling') newPower += tone.power;
      if (before === 'cancelling' && tone.state === 'gone') this.paused = Infinity;
    }
    if (changed) {
      this.blanker.repeatIn(samples, block.count);
      editor.write(block);
    }
    if (this.tones.some(({ state }) => state === 'gone'))
      this.tones = this.tones.filter(({ state }) => state !== 'gone');
    if (this.surveying && survey.add(samples, block.count)) this.review(survey);
    // What a strong tone hid shows once it is out.
    if (newPower > 0) this.paused = Infinity;
    return newPower;
  }

  private isDue(survey: LineSurvey, count: number): boolean {
    const { decoding } = this.band;
    const { surveys, seconds } = decoding ? PAUSE.decoding : PAUSE.failing;
    this.paused = this.wasDecoding && !decoding ? Infinity : this.paused + count;
    this.wasDecoding = decoding;
    return this.paused >= Math.max(surveys * survey.samplesNeeded, seconds * this.context.sampleRate);
  }

  private review(survey: LineSurvey): void {
    const { band, context } = this;
    const { sampleRate, symbolRate } = context;
    const reachHz = band.halfWidthHz + band.searchHz;
    const [lowest, highest] = [-reachHz, reachHz].map((hertz) =>
      clamp((band.centreHz + hertz) / sampleRate, context.format === 'rf32' ? 0 : -0.5, 0.5 - 1 / survey.size),
    );
    const lines = survey.lines(lowest, highest);
    const matters = (line: Line): boolean =>
      band.holds(line.turnsPerSample * sampleRate) ||
      line.power > (MISLEADING_SHARE * line.floorDensity * symbolRate) / sampleRate;
    this.tones = this.tones.filter((tone) => band.holds(tone.turnsPerSample * sampleRate, band.searchHz));
    for (const line of lines.filter(matters)) {
      const known = this.tones.some((tone) => Math.abs(tone.turnsPerSample - line.turnsPerSample) * survey.size < 4);
      // Continuous signals are scrambled, and repeat no short pattern.
      const own = context.bursts && isOfPattern(line, lines, symbolRate / sampleRate);
      if (!known && !own && this.tones.length < MOST_TONES) this.tones.push(new ToneTracker(this.bench, line));
    }
    survey.clear();
    this.surveying = false;
    this.paused = 0;
  }
}
