import { clamp } from '../../../common/units.js';
import { DifferentialDetector } from '../../demod/burst/differential-detector.js';
import type { StepBits } from '../../demod/burst/four-chip.js';
import type { OversampledStream } from '../../demod/burst/oversampled-stream.js';
import { nearestSymbol, OVERSAMPLING, SymbolSampler } from '../../demod/burst/symbol-sampler.js';
import { vernierPosition } from '../../demod/burst/vernier.js';
import { BurstDemodulator, type Start } from './demodulator.js';
import type { Header, HeaderFit } from './header-fit.js';
import type { LinkFormat } from './link-format.js';
import type { BurstOptions } from './options.js';
import { PhaseResolver } from './phase-resolver.js';

export type Reading =
  /** The stream must reach this index first. */
  | { result: 'wait'; until: number }
  | { result: 'no-sync' }
  | { result: 'length' | 'cut' | 'crc'; syncErrors: number }
  | { result: 'frame'; syncErrors: number; payload: Uint8Array; position: number; retries: number };

/** The four-symbol detectors decide a step for the last time two symbols later. */
const DETECTOR_LAG = 2;
const MOST_VERNIER_SAMPLES = 64;
/** A burst may last this much longer than its symbol rate says. */
const SLOWEST_CLOCK = 1.002;
/** How much earlier and later retries start the clock, in samples. */
const RETRY_SHIFT = 0.06 * OVERSAMPLING;
/** Bounds the work when every burst of a fast link fails. A second's worth can be saved up. */
const RETRY_SYMBOLS_PER_SECOND = 250e3;

/** How many symbols of the stream a burst can take up, with room to interpolate. */
export function symbolsSpanned(symbols: number): number {
  return Math.ceil(symbols * SLOWEST_CLOCK) + DETECTOR_LAG + 2;
}

/** Reads one burst: its clock, its sync word, its length and its payload. */
export class BurstReader {
  readonly demodulator: BurstDemodulator;
  /** One or the other, by the modulation. */
  readonly resolver: PhaseResolver | null = null;
  readonly detector: DifferentialDetector | null = null;
  private readonly sampler: SymbolSampler;
  /** A better start, from what the loops had learnt when their memory was full. */
  private learnt: Start | null = null;
  private retriesPaidUntil = -Infinity;

  constructor(
    private readonly stream: OversampledStream,
    private readonly format: LinkFormat,
    private readonly fit: HeaderFit,
    private readonly options: BurstOptions,
  ) {
    const { modulation } = format;
    const mostSymbols = format.symbolsFor(format.bodyBytes(format.mostPayloadBytes)) + DETECTOR_LAG;
    this.demodulator = new BurstDemodulator(stream, modulation, options.clock, mostSymbols);
    this.sampler = new SymbolSampler(stream);
    if (modulation.sectors !== null)
      this.resolver = new PhaseResolver(format, modulation.sectors, options.absolutePhase);
    else this.detector = new DifferentialDetector(modulation.bits as StepBits, options.detector, mostSymbols);
  }

  /** With `ending`, no more samples will come, and the stream ends in silence. */
  read(header: Header, ending: boolean): Reading {
    const { fit, options } = this;
    const start: Start = {
      position: this.acquireClock(header),
      phaseRadians: header.phaseRadians,
      radiansPerSymbol: header.radiansPerSymbol,
      averaged: fit.length,
      fittedTo: fit.firstSymbol + fit.length - 1,
      memorySymbols: options.carrier.memorySymbols,
    };
    this.learnt = null;
    const first = this.readFrom(header, start, ending);
    if (first.result !== 'crc') return first;

    const learnt = this.learnt ?? start;
    const others: Start[] = [
      learnt,
      { ...learnt, position: learnt.position - RETRY_SHIFT },
      { ...learnt, position: learnt.position + RETRY_SHIFT },
      // For a carrier that wanders more than the loop allowed.
      { ...start, position: learnt.position, memorySymbols: Math.ceil(start.memorySymbols / 6) },
    ];
    const seconds = this.stream.secondsAt(header.position);
    this.retriesPaidUntil = Math.max(this.retriesPaidUntil, seconds - 1);
    for (let retry = 0; retry < options.retries && this.retriesPaidUntil < seconds; retry++) {
      this.retriesPaidUntil += this.demodulator.last / RETRY_SYMBOLS_PER_SECOND;
      const reading = this.readFrom(header, others[retry], ending);
      if (reading.result === 'frame') return { ...reading, retries: retry + 1 };
    }
    return first;
  }

  /** Where symbol 0 lies. The header says which symbol that is, and the chosen method finds the clock's phase. */
  private acquireClock({ position, amplitude }: Header): number {
    const { preambleSymbols, clock: options } = this.options;
    if (options.acquisition === 'correlation') return position;
    if (options.acquisition === 'vernier') {
      const { vernierSamples = clamp(preambleSymbols - 2, 3, MOST_VERNIER_SAMPLES) } = options;
      // The samples end half a symbol before the preamble does, or else lie in its middle.
      const symbolsBack = Math.min(vernierSamples + 0.5, (preambleSymbols - 1 + vernierSamples) / 2);
      const first = Math.round(position - OVERSAMPLING * symbolsBack);
      return nearestSymbol(vernierPosition(this.sampler, first, vernierSamples), position);
    }
    // The loop starts at the phase of the receiver's own free-running clock.
    const { clock } = this.demodulator;
    clock.moveTo(nearestSymbol(0, position + OVERSAMPLING * (1.5 - preambleSymbols)));
    clock.acquire(preambleSymbols - 1, amplitude);
    return nearestSymbol(clock.position, position);
  }

  private readFrom(header: Header, start: Start, ending: boolean): Reading {
    const { demodulator, format, options } = this;
    const { values } = demodulator;
    const endOf = (symbols: number): number => start.position + OVERSAMPLING * symbolsSpanned(symbols);
    const headSymbols = format.symbolsFor(options.length.bytes) + (this.detector ? DETECTOR_LAG : 0);
    if (!ending && endOf(headSymbols) > this.stream.length) return { result: 'wait', until: endOf(headSymbols) };
    if (!this.readSyncWord(header, start) || !demodulator.readTo(headSymbols)) return { result: 'no-sync' };
    this.detector?.detect(demodulator.symbols, headSymbols, values);
    const syncErrors = format.syncErrors(values);
    if (syncErrors > (options.syncErrors ?? format.syncBits.length / 8)) return { result: 'no-sync' };

    const payloadBytes = format.payloadBytes(values);
    if (payloadBytes === null) return { result: 'length', syncErrors };
    const last = format.symbolsFor(format.bodyBytes(payloadBytes));
    if (!ending && endOf(last) > this.stream.length) return { result: 'wait', until: endOf(last) };
    if (!demodulator.readTo(Math.min(last, start.memorySymbols))) return { result: 'cut', syncErrors };
    const learnt = this.learn(start);
    this.learnt ??= learnt;
    if (!demodulator.readTo(last)) return { result: 'cut', syncErrors };
    this.detector?.detect(demodulator.symbols, last, values);
    const payload = format.decode(values, payloadBytes);
    if (!payload) return { result: 'crc', syncErrors };
    return { result: 'frame', syncErrors, payload, position: start.position, retries: 0 };
  }

  /** A coherent loop starts at whichever of its stable phases is nearest to zero, until the sync word has shown which. */
  private readSyncWord(header: Header, start: Start): boolean {
    const { demodulator, resolver, format } = this;
    if (!resolver) {
      demodulator.begin(header, start);
      return true;
    }
    const sector = (2 * Math.PI) / resolver.sectors;
    demodulator.begin(header, {
      ...start,
      phaseRadians: start.phaseRadians - sector * Math.round(start.phaseRadians / sector),
    });
    const rotation = demodulator.readTo(format.syncSymbols) ? resolver.resolve(demodulator.symbols) : null;
    if (rotation !== null) demodulator.turnBack(rotation);
    return rotation !== null;
  }

  private learn(start: Start): Start {
    const { carrier, last, positionSum } = this.demodulator;
    const position = positionSum / last;
    if (this.detector) return { ...start, position };
    const { radiansPerSymbol } = carrier;
    const phaseRadians = carrier.phaseRadians - last * radiansPerSymbol;
    const averaged = last - this.fit.firstSymbol;
    return { position, phaseRadians, radiansPerSymbol, averaged, fittedTo: last, memorySymbols: start.memorySymbols };
  }
}
