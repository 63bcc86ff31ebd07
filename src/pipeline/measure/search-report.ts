import type { SignalStatus } from '../../common/status.js';
import type { SurveyFinding } from '../../common/survey.js';
import { formatHertz, roundTo } from '../../common/units.js';
import type { InputMeter } from './input-meter.js';
import type { SpectralLine } from './spectrum-monitor.js';

/** With more than this share of the power in one line, the input is called a bare carrier. */
const BARE_CARRIER_SHARE = 0.3;
/** Twice the share of a line's three bins in a flat spectrum. */
const FLAT_SHARE = 0.006;

/** Remembers how far a search got, so that a failure can be explained. */
export class SearchReport {
  private sawClock = false;
  private sawCarrier = false;

  constructor(
    private readonly title: string,
    private readonly rates: { symbolRate: number },
  ) {}

  observe({ lock }: SignalStatus): void {
    this.sawClock ||= lock.clock;
    this.sawCarrier ||= lock.carrier;
  }

  /** A line of what is sure, and perhaps one of what the search suggests. `ownFinding` is the mode's, which knows best. */
  explain(seconds: number, meter: InputMeter, line: SpectralLine | null, ownFinding: string | null): string {
    const opening = `No ${this.title} signal in ${Number(seconds.toPrecision(3))} s of samples`;
    const cause = ownFinding ?? this.inputFault(meter);
    const sure = [cause === null ? `${opening}.` : `${opening}: ${cause}`, ...meter.warnings()].join(' ');
    if (cause !== null) return sure;
    return `${sure}\n${this.progress(meter, line)} \`phaselock identify\` says what a recording holds.`;
  }

  private inputFault({ levelDbfs, silent }: InputMeter): string | null {
    if (levelDbfs === null) return 'the input holds too few. Check that the recording or the pipe delivered any.';
    return silent ? 'the input is silent, one constant value. Check the radio, its gain and the format.' : null;
  }

  private progress(meter: InputMeter, line: SpectralLine | null): string {
    const symbolRate = formatHertz(this.rates.symbolRate, 'sym/s');
    if (this.sawCarrier) return `The receiver saw a PSK signal near ${symbolRate}, but no frames were found in it.`;
    if (this.sawClock) return `The receiver saw symbols near ${symbolRate}, but no carrier of this mode's modulation.`;
    return `No symbols at ${symbolRate} were found.${this.glance(meter, line)}`;
  }

  /** What one short spectrum shows beyond doubt. */
  private glance({ levelDbfs }: InputMeter, line: SpectralLine | null): string {
    if (!line || levelDbfs === null) return '';
    if (line.share > BARE_CARRIER_SHARE)
      return ` The input holds a bare carrier or a very narrow signal, near ${formatHertz(line.offsetHz, 'Hz', 3)} from the centre.`;
    return line.share < FLAT_SHARE ? ` At a glance the input looks like noise at ${roundTo(levelDbfs, 1)} dBFS.` : '';
  }
}

/** An explanation with a survey's message in place of what the search only suggests. */
export function withSurvey(explanation: string, finding: SurveyFinding | null): string {
  return finding ? `${explanation.split('\n')[0]}\n${finding.message}` : explanation;
}
