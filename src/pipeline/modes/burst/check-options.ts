import { UsageError } from '../../../common/errors.js';
import { LEAST_HEADER_SYMBOLS } from './header-fit.js';
import { LinkFormat } from './link-format.js';
import { modulate } from './modulations.js';
import type { BurstOptions } from './options.js';
import { MOST_WORDS } from './phase-resolver.js';

/** Three samples of the vernier, or two pairs of the loop. */
const LEAST_PREAMBLE_SYMBOLS = 4;

function refuse(reason: string): never {
  throw new UsageError(reason);
}

function checkPreamble({ preambleSymbols, modulation, clock }: BurstOptions, format: LinkFormat): void {
  if (preambleSymbols === 0 && format.modulation.sectors === null) {
    refuse(`${modulation} needs a symbol before the sync word as its reference. Set preambleSymbols to 1 or more.`);
  }
  if (preambleSymbols < LEAST_PREAMBLE_SYMBOLS && clock.acquisition !== 'correlation') {
    refuse(
      `clock.acquisition ${clock.acquisition} needs ${LEAST_PREAMBLE_SYMBOLS} symbols of preamble, and preambleSymbols is ${preambleSymbols}. Set clock.acquisition to correlation.`,
    );
  }
  if (clock.acquisition === 'vernier' && (clock.vernierSamples ?? 0) >= preambleSymbols) {
    refuse(
      `${clock.vernierSamples} samples of the vernier do not fit into ${preambleSymbols} symbols of preamble. Set clock.vernierSamples to ${preambleSymbols - 1} or fewer.`,
    );
  }
  if (preambleSymbols + format.syncSymbols < LEAST_HEADER_SYMBOLS) {
    refuse(
      `Preamble and sync word have ${preambleSymbols + format.syncSymbols} symbols together, and it takes ${LEAST_HEADER_SYMBOLS} to tell a burst from noise. Lengthen preambleSymbols or syncWord.`,
    );
  }
}

function checkSyncWord(options: BurstOptions, { syncBits, syncSymbols, modulation }: LinkFormat): void {
  const { syncErrors = 0, absolutePhase, crc, syncWord } = options;
  if (3 * syncErrors > syncBits.length) {
    refuse(
      `With ${syncErrors} wrong bits among ${syncBits.length}, data would pass for the sync word. Set syncErrors to ${Math.floor(syncBits.length / 3)} or fewer.`,
    );
  }
  const { i } = modulate(modulation, options.preambleSymbols, syncBits);
  if (i.every((value, n) => value === (-1) ** n)) {
    refuse(`In ${options.modulation}, the sync word ${syncWord} is only more preamble. Give the word that follows it.`);
  }
  if (crc.from === 'sync' && syncBits.length % 8 !== 0) {
    refuse(`The CRC can cover only whole bytes, and the sync word ${syncWord} ends in half of one. Change crc.from.`);
  }
  const words = Math.min(MOST_WORDS, syncSymbols);
  for (const detector of modulation.sectors === null ? [] : (['fast', 'sure'] as const)) {
    const { hits } = absolutePhase[detector];
    if (hits > words && [detector, 'both'].includes(absolutePhase.detectors)) {
      refuse(
        `The sync word is judged in ${words} parts, which cannot give ${hits} hits. Set absolutePhase.${detector}.hits to ${words} or fewer.`,
      );
    }
  }
}

function checkLength({ length, payloadBytes }: BurstOptions, { mostPayloadBytes }: LinkFormat): void {
  if (length.bytes === 0 && length.extraBytes !== 0) {
    refuse('length.extraBytes is set, but there is no length field. Set length.bytes to 1 or 2.');
  }
  if (payloadBytes > mostPayloadBytes || payloadBytes + length.extraBytes < 0) {
    refuse(
      `The length field allows payloads of ${Math.max(1, -length.extraBytes)} to ${mostPayloadBytes} bytes, and payloadBytes is ${payloadBytes}. Change it, or length.bytes or length.mostBytes.`,
    );
  }
}

/** Throws a UsageError for options that cannot work together. */
export function checkOptions(options: BurstOptions): void {
  const format = new LinkFormat(options);
  checkPreamble(options, format);
  checkSyncWord(options, format);
  checkLength(options, format);
  if (options.clock.tracking === 'split' && (format.modulation.sectors ?? 0) < 4) {
    refuse(
      `clock.tracking split needs data on both I and Q of a recovered carrier, which ${options.modulation} has not. Choose separate or alternating.`,
    );
  }
  if (format.modulation.sectors !== null && options.detector !== 'soft') {
    refuse(
      `The detector ${options.detector} is for sdpsk and sdqpsk, and ${options.modulation} is detected coherently. Remove it, or change the modulation.`,
    );
  }
}
