import type { SignalStatus } from '../../common/status.js';
import { formatHertz, roundTo } from '../../common/units.js';
import type { InputMeter } from './input-meter.js';
import type { SpectralLine } from './spectrum-monitor.js';

/** With more than this share of the power in one line, the input is called a bare carrier. */
const BARE_CARRIER_SHARE = 0.3;

/** Remembers how far a search got, so that a failure can be explained. */
export class SearchReport {
  private sawClock = false;
  private sawCarrier = false;

  constructor(
    private readonly title: string,
    private readonly rates: { sampleRate: number; symbolRate: number },
  ) {}

  observe({ lock }: SignalStatus): void {
    this.sawClock ||= lock.clock;
    this.sawCarrier ||= lock.carrier;
  }

  /** `ownFinding` is the mode's, which knows best. */
  explain(seconds: number, meter: InputMeter, line: SpectralLine | null, ownFinding: string | null): string {
    const opening = `No ${this.title} signal in ${Number(seconds.toPrecision(3))} s of samples`;
    return [`${opening}: ${ownFinding ?? this.finding(meter, line)}`, ...meter.warnings()].join(' ');
  }

  private finding({ levelDbfs, silent }: InputMeter, line: SpectralLine | null): string {
    const symbolRate = formatHertz(this.rates.symbolRate, 'sym/s');
    if (levelDbfs === null) return 'the input holds too few. Check that the recording or the pipe delivered any.';
    if (silent) return 'the input is silent, one constant value. Check the radio, its gain and the format.';
    if (this.sawCarrier) {
      return `a PSK signal at ${symbolRate} is there, but no frames were found in it. Check the mode and its options, or try a stronger signal.`;
    }
    if (this.sawClock) {
      return `symbols at ${symbolRate} are there, but no carrier of this mode's modulation. Check the mode, or try a stronger signal.`;
    }
    if (line && line.share > BARE_CARRIER_SHARE) {
      return `it holds a bare carrier or a very narrow signal, near ${formatHertz(line.offsetHz, 'Hz', 3)} from the centre. Check the frequency, the symbol rate, and that the sender is modulating.`;
    }
    const sampleRate = formatHertz(this.rates.sampleRate, 'S/s');
    return `it looks like noise at ${roundTo(levelDbfs, 1)} dBFS, with no symbols at ${symbolRate}. Check the antenna, --frequency or --offset, the symbol rate, and that the samples really are ${sampleRate}.`;
  }
}
