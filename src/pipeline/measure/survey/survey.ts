import { BYTES_PER_SAMPLE } from '../../../common/samples.js';
import { BandSpectrum } from './band-spectrum.js';
import { carrierOfTone, isPsk, SPUR_RATIO, withoutParts, type Carrier } from './carriers.js';
import { examine, type Examination } from './examine.js';
import { distanceHz, findHumps, occupiedHz, type Hump } from './humps.js';
import { ExcerptSignal, type Excerpt } from './signal.js';

/** With fewer samples than this, nothing can be told. */
export const LEAST_SAMPLES = 2048;
const MOST_EXAMINED = 24;
/** Steady noise over more than this share of the band is the receiver's own passband. */
const PASSBAND_SHARE = 0.4;
/** A Doppler shift moves a slow signal by much of its width, so what is unknown is looked at again for a short time. */
const SECOND_LOOK = { seconds: 2.5, widestHz: 10e3 };

/** Whether something that is not PSK is worth listing: it is as strong as the noise under it, and is not noise. */
function standsOut(found: Examination, hump: Hump, signal: ExcerptSignal, bandPower: number): boolean {
  const { centreHz, widthHz, floor, height } = hump;
  // Audio has passed a filter that starts near zero.
  const passband = signal.real ? centreHz < widthHz : widthHz > PASSBAND_SHARE * signal.rate;
  if (passband && found.noiseLike && found.symbolRate === null) return false;
  return found.power > floor * widthHz && height * widthHz > SPUR_RATIO * bandPower;
}

function findCarriers(excerpt: Excerpt): Carrier[] {
  const signal = new ExcerptSignal(excerpt);
  const spectrum = new BandSpectrum(signal);
  const tonePower = spectrum.tones.reduce((sum, { power }) => sum + power, 0);
  const bandPower = tonePower + signal.rate * spectrum.density(-signal.rate / 2, signal.rate / 2);
  const carriers: Carrier[] = [];
  // A tone that drifts is seen at several widths.
  const add = (carrier: Carrier): void => {
    const isSame = ({ modulation, centreHz, bandwidthHz }: Carrier): boolean =>
      modulation === 'tone' && Math.abs(centreHz - carrier.centreHz) < 0.6 * (bandwidthHz + carrier.bandwidthHz);
    if (carrier.modulation !== 'tone' || !carriers.some(isSame)) carriers.push(carrier);
  };
  let examined = 0;
  for (const hump of findHumps(spectrum, signal.real)) {
    const { centreHz, widthHz } = hump;
    // A much wider hump may be another signal, on which this one stands.
    const isPart = (known: Carrier): boolean =>
      widthHz < 3 * known.bandwidthHz &&
      distanceHz(centreHz, known.centreHz, signal.rate) < Math.max(widthHz, known.bandwidthHz) / 2;
    if (carriers.filter(isPsk).some(isPart)) continue;
    if (++examined > MOST_EXAMINED) break;
    const onset = spectrum.onsetOf(centreHz - widthHz / 2, centreHz + widthHz / 2);
    const found = examine(signal, hump, onset);
    if (!found || !(isPsk(found) || standsOut(found, hump, signal, bandPower))) continue;
    add({ ...found, onset, bandwidthHz: occupiedHz(spectrum, found.centreHz, found.symbolRate ?? widthHz) });
  }
  for (const tone of spectrum.tones.toSorted((a, b) => b.power - a.power))
    if (tone.power > SPUR_RATIO * bandPower) add(carrierOfTone(tone, spectrum.binHz));
  return withoutParts(carriers, signal.rate, spectrum.binHz);
}

/** Every carrier in an excerpt of at least LEAST_SAMPLES, strongest first. */
export function surveyBand(excerpt: Excerpt): Carrier[] {
  const { bytes, format, sampleRate } = excerpt;
  const carriers = findCarriers(excerpt).sort((a, b) => b.power - a.power);
  const unknown = carriers.find(
    ({ modulation, bandwidthHz }) => modulation === 'unknown' && bandwidthHz < SECOND_LOOK.widestHz,
  );
  const length = Math.round(SECOND_LOOK.seconds * sampleRate) * BYTES_PER_SAMPLE[format];
  if (!unknown || bytes.length < 1.5 * length) return carriers;
  const start = Math.min(unknown.onset * BYTES_PER_SAMPLE[format], bytes.length - length);
  const psk = findCarriers({ ...excerpt, bytes: bytes.subarray(start, start + length) }).find(
    (carrier) => isPsk(carrier) && Math.abs(carrier.centreHz - unknown.centreHz) < unknown.bandwidthHz,
  );
  return carriers.map((carrier) => (psk && carrier === unknown ? { ...psk, onset: unknown.onset } : carrier));
}
