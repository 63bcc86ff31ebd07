// Where receivers listen, and the centre from which one radio holds them all.
import { formatHertz } from '../../common/units.js';
import type { ReceiverConfig } from '../../config/schema.js';
import { modeNamed } from '../../pipeline/modes/index.js';
import { lookUpSatellite } from '../../sky/catalogue.js';

/** The share of the sample rate that a radio's own filter passes well enough. */
export const USABLE_SHARE = 0.94;
/** More room than this from the centre spike or the band's end gains nothing. */
const AMPLE_CLEARANCE_HZ = 100e3;
const CENTRES_TRIED = 1000;

export interface Band {
  receiver: string;
  /** Of the carrier. */
  frequency: number;
  widthHz: number;
  /** False for a fleet's band, which is mostly empty, and for a receiver that does not mind. */
  avoidsSpike: boolean;
}

export function signalWidthHz({ mode, options, symbolRate }: ReceiverConfig): number {
  return symbolRate * (1 + modeNamed(mode).rollOff(options));
}

export function listeningWidthHz(config: ReceiverConfig): number {
  return modeNamed(config.mode).bandHz?.(config.symbolRate) ?? signalWidthHz(config);
}

/** The one that was given, or else all that its satellite may be sending on. */
export function frequenciesOf({ frequency, satellite }: ReceiverConfig): readonly number[] {
  if (frequency !== undefined) return [frequency];
  return satellite === undefined ? [] : lookUpSatellite(satellite).frequencies;
}

export function bandsOf(config: ReceiverConfig): Band[] {
  const widthHz = listeningWidthHz(config);
  const avoidsSpike = config.tuneBeside && widthHz < 2 * signalWidthHz(config);
  return frequenciesOf(config).map((frequency) => ({
    receiver: config.id,
    frequency: frequency + (config.offset ?? 0),
    widthHz,
    avoidsSpike,
  }));
}

const lowEdge = ({ frequency, widthHz }: Band): number => frequency - widthHz / 2;
const highEdge = ({ frequency, widthHz }: Band): number => frequency + widthHz / 2;

export function spanHz(bands: readonly Band[]): number {
  return Math.max(...bands.map(highEdge)) - Math.min(...bands.map(lowEdge));
}

/** How far the nearest band is from the spike. Below zero, the spike lies in it. */
export function spikeClearanceHz(bands: readonly Band[], centreHz: number): number {
  const sensitive = bands.filter(({ avoidsSpike }) => avoidsSpike);
  return Math.min(...sensitive.map(({ frequency, widthHz }) => Math.abs(frequency - centreHz) - widthHz / 2));
}

/** How far the outermost band's edge is from the centre. */
export function reachHz(bands: readonly Band[], centreHz: number): number {
  return Math.max(...bands.map(({ frequency, widthHz }) => Math.abs(frequency - centreHz) + widthHz / 2));
}

/**
 * The centre that leaves the bands the most room from both the spike and the ends of the passband, and among equals is
 * nearest their middle. If none avoids the spike, the middle. Null if they do not fit.
 */
export function bestCentre(bands: readonly Band[], passbandHz: number): number | null {
  const slackHz = passbandHz - spanHz(bands);
  if (slackHz < 0) return null;
  const middleHz = Math.min(...bands.map(lowEdge)) + spanHz(bands) / 2;
  let best = { centreHz: middleHz, clearanceHz: 0 };
  for (let step = 0; step < CENTRES_TRIED; step++) {
    const awayHz = (Math.ceil(step / 2) * slackHz) / CENTRES_TRIED;
    const centreHz = Math.round(middleHz + (step % 2 === 1 ? awayHz : -awayHz));
    const clearanceHz = Math.min(AMPLE_CLEARANCE_HZ, slackHz / 2 - awayHz, spikeClearanceHz(bands, centreHz));
    if (clearanceHz > best.clearanceHz) best = { centreHz, clearanceHz };
  }
  return best.centreHz;
}

/** The two outermost bands and what they span, as the start of a sentence. */
export function describeSpan(bands: readonly Band[]): string {
  const lowest = bands.reduce((a, b) => (lowEdge(b) < lowEdge(a) ? b : a));
  const highest = bands.reduce((a, b) => (highEdge(b) > highEdge(a) ? b : a));
  const [from, to] = [lowest, highest].map(
    ({ receiver, frequency }) => `"${receiver}" at ${formatHertz(frequency, 'Hz', 9)}`,
  );
  return `${from} and ${to} span ${formatHertz(spanHz(bands), 'Hz', 4)}`;
}
