import { UsageError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { formatHertz } from '../common/units.js';
import { refuseOtherFormat, type Tuning } from './source.js';

const LOWEST_RATE = 2e6;
export const HIGHEST_RATE = 20e6;
const [LOWEST_FREQUENCY, HIGHEST_FREQUENCY] = [1e6, 6e9];
const FILTERS_HZ = [1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28].map((megahertz) => megahertz * 1e6);
const STAGES = { lna: { highest: 40, step: 8 }, vga: { highest: 62, step: 2 } };

export interface HackRfGain {
  lna: number;
  vga: number;
  amp: boolean;
}

/** A HackRF has no automatic gain. This suits most antennas, and is what `auto` gives. */
const DEFAULT_GAIN: HackRfGain = { lna: 24, vga: 20, amp: false };

export interface HackRfSettings {
  frequency: number;
  sampleRate: number;
  filterHz: number;
  gain: HackRfGain;
  biasTee: boolean;
  /** The crystal's true frequency over its nominal one. */
  crystalRatio: number;
}

function parseGain(text = 'auto'): HackRfGain {
  const refusal = new UsageError(
    `"${printable(text)}" is not a gain for a HackRF. Give 0 to 102 dB, max, or the stages as in lna=24,vga=20,amp=on (lna 0 to 40, vga 0 to 62).`,
  );
  const achieved = (stage: keyof typeof STAGES, decibels: number): number => {
    if (!(decibels >= 0 && decibels <= STAGES[stage].highest)) throw refusal;
    return decibels - (decibels % STAGES[stage].step);
  };
  if (text.toLowerCase() === 'auto') return DEFAULT_GAIN;
  // The amplifier is easily burnt out, so it is on only when asked for by name.
  if (text.toLowerCase() === 'max') return { lna: STAGES.lna.highest, vga: STAGES.vga.highest, amp: false };
  const total = /^(\d+(?:\.\d+)?)\s*(?:dB)?$/i.exec(text);
  if (total) {
    // The first stage sets the noise figure, so it takes its share first.
    const lna = achieved('lna', Math.min(STAGES.lna.highest, 0.6 * Number(total[1])));
    return { lna, vga: achieved('vga', Number(total[1]) - lna), amp: false };
  }
  const gain = { ...DEFAULT_GAIN };
  for (const part of text.toLowerCase().split(',')) {
    const [, stage, value] = /^\s*(\w+)\s*=\s*(\w+)\s*$/.exec(part) ?? [];
    if (stage === 'lna' || stage === 'vga') gain[stage] = achieved(stage, Number(value));
    else if (stage === 'amp' && (value === 'on' || value === 'off')) gain.amp = value === 'on';
    else throw refusal;
  }
  return gain;
}

export function formatGain({ lna, vga, amp }: HackRfGain): string {
  return `lna=${lna},vga=${vga},amp=${amp ? 'on' : 'off'}`;
}

/** The settings that a HackRF will take for this tuning, or a UsageError. */
export function hackRfSettings(tuning: Tuning): HackRfSettings {
  const { frequency, sampleRate = HIGHEST_RATE, bandwidthHz = 0, gain, ppm = 0, biasTee = false } = tuning;
  refuseOtherFormat('A HackRF', 'cs8', tuning);
  if (frequency === undefined) throw new UsageError('A HackRF needs a frequency. Give --frequency, such as 118M.');
  if (frequency < LOWEST_FREQUENCY || frequency > HIGHEST_FREQUENCY) {
    throw new UsageError(`A HackRF cannot tune to ${formatHertz(frequency)}. Give a frequency from 1 MHz to 6 GHz.`);
  }
  if (sampleRate < LOWEST_RATE || sampleRate > HIGHEST_RATE) {
    throw new UsageError(`A HackRF cannot sample at ${formatHertz(sampleRate, 'S/s')}. Give a rate from 2 to 20 MS/s.`);
  }
  // The usual filter, up to three quarters of the rate, unless that would cut into the signal.
  const usualHz = FILTERS_HZ.findLast((hertz) => hertz <= 0.75 * sampleRate) ?? FILTERS_HZ[0];
  const filterHz = FILTERS_HZ.find((hertz) => hertz >= Math.max(usualHz, Math.min(bandwidthHz, sampleRate))) ?? usualHz;
  return {
    frequency: Math.round(frequency),
    sampleRate: Math.round(sampleRate),
    filterHz,
    gain: parseGain(gain),
    biasTee,
    crystalRatio: 1 + ppm / 1e6,
  };
}
