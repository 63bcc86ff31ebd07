import type { SurveyFinding } from '../../common/survey.js';
import { listOf } from '../../common/text.js';
import { formatHertz } from '../../common/units.js';
import { searchHzOf, type CarrierOptions } from '../../pipeline/demod/carrier-options.js';
import { isPsk } from '../../pipeline/measure/survey/carriers.js';
import { modeNamed } from '../../pipeline/modes/index.js';
import type { ChainSettings, Placement } from '../../pipeline/receive-chain.js';
import { FITS, nearestRate, roundedOffsetHz, roundest } from './attempts.js';
import {
  carrierRecord,
  flatOptions,
  hertzWord,
  impliedSampleRate,
  LARGEST_CLOCK_OFFSET,
  tooShortNote,
} from './describe.js';
import type { TriedCarrier } from './trials.js';

export type SurveyedSettings = Pick<ChainSettings, 'mode' | 'options' | 'symbolRate' | 'format' | 'sampleRate'>;

/** A carrier far from the expected place is taken for the one that is meant if its rate is this near. */
const LIKE_RATE = 0.15;
/** A sample rate is seldom mistaken by more than this factor. */
const LARGEST_RATE_MISTAKE = 2.6;
const SLOW_RATE = 50e3;
const MOST_LISTED = 3;

/** Compares what a survey found with a receiver's settings. */
export class Diagnosis {
  private readonly fit;
  /** From the centre of the samples. */
  private readonly expectedHz: number;
  private readonly reachHz: number;

  /** `wording` says whether a fix is given as flags, or as the keys of a configuration. */
  constructor(
    private readonly settings: SurveyedSettings,
    private readonly placement: Placement,
    private readonly wording: 'flags' | 'keys',
  ) {
    const { mode, options, symbolRate } = settings;
    const bandHz = modeNamed(mode).bandHz?.(symbolRate) ?? 0;
    const searchHz = searchHzOf((options.carrier as CarrierOptions | undefined) ?? {}, symbolRate);
    this.fit = FITS.find((fit) => fit.mode === mode);
    this.expectedHz = placement.shiftHz + (placement.offsetHz ?? 0) + (placement.doppler?.hertz ?? 0);
    this.reachHz = 'carrier' in options ? searchHz : Math.max(searchHz, bandHz);
  }

  /** `seconds` is how much signal was surveyed. */
  finding(carriers: TriedCarrier[], seconds: number): SurveyFinding {
    const meant = carriers
      .filter((carrier) => this.mayBeMeant(carrier))
      .sort((a, b) => this.mismatch(a) - this.mismatch(b))
      .at(0);
    return {
      carriers: carriers.map((carrier) => carrierRecord(carrier, this.placement.shiftHz)),
      message: meant ? this.aboutMeant(meant) : this.aboutOthers(carriers, seconds),
    };
  }

  /** The stated rate, or for a mode with several, the nearest of them to a carrier's. */
  private statedRate({ symbolRate }: TriedCarrier): number {
    const rates = this.fit?.symbolRates;
    const stated = this.settings.symbolRate;
    return rates?.includes(stated) ? nearestRate(rates, symbolRate ?? stated) : stated;
  }

  private rateError(carrier: TriedCarrier): number {
    return (carrier.symbolRate ?? Infinity) / this.statedRate(carrier) - 1;
  }

  private mayBeMeant(carrier: TriedCarrier): boolean {
    if (!isPsk(carrier) && !carrier.decoder) return false;
    const atExpectedPlace =
      Math.abs(carrier.centreHz - this.expectedHz) < Math.min(this.reachHz, carrier.bandwidthHz + 12e3);
    return (
      atExpectedPlace || Math.abs(this.rateError(carrier)) < LIKE_RATE || carrier.decoder?.mode === this.settings.mode
    );
  }

  private mismatch(carrier: TriedCarrier): number {
    const apart = Math.abs(carrier.centreHz - this.expectedHz) / this.settings.sampleRate;
    return Math.abs(Math.log1p(this.rateError(carrier))) + apart / 10;
  }

  private setting(key: 'mode' | 'symbolRate' | 'sampleRate' | 'offset', value: string): string {
    return this.wording === 'keys' ? `${key}: ${value}` : `--${key.replace('R', '-r')} ${value}`;
  }

  private option([path, value]: [string, string]): string {
    return this.wording === 'keys' ? `options.${path}: ${value}` : `--set ${path}=${value}`;
  }

  private join(settings: string[]): string {
    return this.wording === 'keys' ? listOf(settings, 'and') : settings.join(' ');
  }

  private offsetSetting(carrier: TriedCarrier): string {
    const centreHz = carrier.centreHz - this.expectedHz + (this.placement.offsetHz ?? 0);
    return this.setting('offset', hertzWord(roundedOffsetHz({ ...carrier, centreHz })));
  }

  private place({ centreHz, bandwidthHz }: TriedCarrier): string {
    const apartHz = centreHz - this.expectedHz;
    if (Math.abs(apartHz) < bandwidthHz / 10) return 'at the expected place';
    return `${formatHertz(Math.abs(apartHz), 'Hz', 3)} ${apartHz > 0 ? 'above' : 'below'} the expected place`;
  }

  private aboutMeant(carrier: TriedCarrier): string {
    const { sampleRate, options } = this.settings;
    const [error, stated] = [this.rateError(carrier), this.statedRate(carrier)];
    const { tolerancePpm = 0 } = (options.clock ?? {}) as { tolerancePpm?: number };
    // What a mode that fits windows of slow signals tolerates says nothing about fast ones.
    const tolerance = Math.max(LARGEST_CLOCK_OFFSET, stated <= SLOW_RATE ? tolerancePpm / 1e6 : 0);
    const wrongRate = Math.abs(error) > tolerance;
    const wrongPlace = Math.abs(carrier.centreHz - this.expectedHz) > this.reachHz;
    const near = Math.abs(Math.log1p(error)) < Math.log(LARGEST_RATE_MISTAKE);
    const relation = near ? `${Number(Math.abs(100 * error).toPrecision(2))}% ${error > 0 ? 'above' : 'below'}` : 'not';
    const comparison = `${relation} the ${formatHertz(stated, 'sym/s')} that you gave`;
    const sentences = [
      `There is ${[nameOf(carrier), wrongRate && comparison, wrongPlace && this.place(carrier)].filter(Boolean).join(', ')}.`,
    ];
    const otherFormat = this.aboutFormat(carrier, wrongRate);
    if (wrongRate && !otherFormat?.includesRate) {
      const measured = stated * (1 + error);
      const rate = this.setting(
        'symbolRate',
        hertzWord(carrier.decoder?.symbolRate ?? roundest(measured, measured / 5000)),
      );
      const trueRate = impliedSampleRate(sampleRate, 1 + error);
      sentences.push(
        near
          ? `If the samples are really ${formatHertz(trueRate, 'S/s')}, give ${this.setting('sampleRate', hertzWord(trueRate))}; otherwise give ${rate}.`
          : `Give ${rate}.`,
      );
    }
    if (wrongPlace) sentences.push(`Give ${this.offsetSetting(carrier)}.`);
    if (otherFormat) sentences.push(otherFormat.sentence);
    if (sentences.length > 1) return sentences.join(' ');
    const strength = carrier.esn0Db === null ? '' : `, with Es/N0 ${carrier.esn0Db.toFixed(1)} dB`;
    return carrier.decoder
      ? `${sentences[0]} It decodes with ${this.offsetSetting(carrier)} and the mode's default options.`
      : `There is ${nameOf(carrier)}${strength}. That fits the settings, but a short trial got no checked payload from it: it may be too weak, or of another format.`;
  }

  /** What to change of the mode and its options. Null if they fit. */
  private aboutFormat(
    { decoder, modulation }: TriedCarrier,
    wrongRate: boolean,
  ): { sentence: string; includesRate: boolean } | null {
    const { mode, options } = this.settings;
    const needed =
      this.fit?.told?.[modulation] ?? (this.fit?.told && this.fit.modulations.find((own) => own === modulation));
    if (decoder && decoder.mode !== mode && !(needed && FITS.find((fit) => fit.mode === decoder.mode)?.owns)) {
      const { defaultSymbolRate } = modeNamed(decoder.mode);
      const rate =
        decoder.symbolRate === defaultSymbolRate ? [] : [this.setting('symbolRate', hertzWord(decoder.symbolRate))];
      const settings = [
        this.setting('mode', decoder.mode),
        ...rate,
        ...flatOptions(decoder.options).map((pair) => this.option(pair)),
      ];
      const includesRate = !wrongRate || !this.fit?.modulations.includes(modulation);
      return { sentence: `It decodes with ${this.join(settings)}.`, includesRate };
    }
    const current = new Map(flatOptions(options));
    const wanted = flatOptions({
      ...(needed && { modulation: needed }),
      ...(decoder?.mode === mode && decoder.options),
    });
    const changes = wanted.filter(([path, value]) => current.get(path) !== value).map((pair) => this.option(pair));
    if (changes.length > 0) return { sentence: `Give ${this.join(changes)}.`, includesRate: false };
    if (needed || decoder || this.fit?.modulations.includes(modulation)) return null;
    return {
      sentence: `${modeNamed(mode).title} is never sent as ${modulation.toUpperCase()}: check the mode and the frequency.`,
      includesRate: true,
    };
  }

  private aboutOthers(carriers: TriedCarrier[], seconds: number): string {
    const advice = 'Check the frequency and the antenna, and that the sender is on the air.';
    if (carriers.length === 0) return `The band looks like noise. ${tooShortNote(seconds) ?? advice}`;
    const listed = carriers.slice(0, MOST_LISTED).map((carrier) => {
      const mode = carrier.decoder ? ` (mode ${carrier.decoder.mode})` : '';
      return `${nameOf(carrier)}${mode} ${this.place(carrier)}`;
    });
    const more = carriers.length > MOST_LISTED ? [`${carriers.length - MOST_LISTED} more`] : [];
    return `There is no PSK at ${formatHertz(this.settings.symbolRate, 'sym/s')}, only ${listOf([...listed, ...more], 'and')}. ${advice}`;
  }
}

function nameOf({ modulation, symbolRate, bandwidthHz, bursts }: TriedCarrier): string {
  if (modulation === 'tone') return 'a bare carrier';
  if (symbolRate === null) return `an unknown signal ${formatHertz(bandwidthHz, 'Hz', 2)} wide`;
  const name = modulation === 'unknown' ? 'an unknown modulation' : modulation.toUpperCase();
  return `${name} ${bursts ? 'in bursts ' : ''}at ${formatHertz(symbolRate, 'sym/s', 3)}`;
}
