import type { Constellation } from '../../../common/records.js';
import { blankSignalStatus, type SignalStatus } from '../../../common/status.js';
import { countOf } from '../../../common/text.js';
import { roundTo, toDecibels } from '../../../common/units.js';
import { RecentMean } from '../../dsp/average.js';
import type { ClockState } from '../../demod/burst/early-late-clock.js';
import { OversampledStream } from '../../demod/burst/oversampled-stream.js';
import { OVERSAMPLING } from '../../demod/burst/symbol-sampler.js';
import { esn0DbOfKnown } from '../../measure/esn0.js';
import type { ModeReceiver, ReceiverContext } from '../../mode.js';
import type { SampleBlock } from '../../sample-block.js';
import { INTERRUPTED, SyncProtection } from '../../sync/protection.js';
import { CARRIER_REACH, HeaderFit, type Header } from './header-fit.js';
import { HeaderSearch, SEARCH_AHEAD_SYMBOLS } from './header-search.js';
import { LinkFormat } from './link-format.js';
import type { ModulationName } from './modulations.js';
import type { BurstOptions } from './options.js';
import { PowerWatch } from './power-watch.js';
import { BurstReader, symbolsSpanned, type Reading } from './reader.js';
import { SymbolPlot } from './symbol-plot.js';

export interface BurstPayload {
  modulation: ModulationName;
  frames: number;
  /** Seen are all that rose over the noise or had a header. Those that were synced gave a frame or failed. */
  bursts: { seen: number; synced: number; failed: number };
  /** Why they failed. */
  failures: { crc: number; length: number; cut: number };
  /** Frames that passed only when they were read again. */
  retried: number;
  /** Bits that the four-symbol detector put right. Null for a coherent modulation. */
  correctedBits: number | null;
  /** The early/late loop at the end of the last good burst. */
  clock: ClockState | null;
}

/** In a shorter burst the clock's jitter hides its rate. */
const LEAST_SYMBOLS_FOR_CLOCK_RATE = 4000;
const ERROR_MEMORY_BITS = 1e4;
/** Room before the preamble, for a header that begins before the stream and for the clock to move. */
const SPARE_HISTORY_SYMBOLS = 16;

export class BurstReceiver implements ModeReceiver {
  private readonly format: LinkFormat;
  private readonly stream: OversampledStream;
  private readonly fit: HeaderFit;
  private readonly search: HeaderSearch;
  private readonly power: PowerWatch;
  private readonly reader: BurstReader;
  private readonly sync: SyncProtection;
  private readonly plot: SymbolPlot;
  private readonly syncErrorRatio = new RecentMean(ERROR_MEMORY_BITS);
  private readonly failures = { crc: 0, length: 0, cut: 0 };
  private readonly totals = { frames: 0, missed: 0, retried: 0, corrected: 0, correctedBits: 0 };
  /** Of the last good burst. */
  private signal = blankSignalStatus().signal;
  private phase: SignalStatus['absolutePhase'];
  private clockState: ClockState | null = null;
  private centreHz = 0;
  private wantedCentreHz = 0;
  private seconds = 0;
  private readonly lastSeconds = { header: -Infinity, synced: -Infinity, frame: -Infinity };
  /** These count from the restart, like the stream's origin. */
  private awaited = 0;
  private watched = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly options: BurstOptions,
  ) {
    const { rollOff, preambleSymbols } = options;
    const format = new LinkFormat(options);
    const longestSymbols = symbolsSpanned(format.symbolsFor(format.bodyBytes(format.mostPayloadBytes)));
    this.format = format;
    // A payload of 16-QAM's inner points is so weak that the header stands alone.
    const leastSymbols =
      options.modulation === '16qam'
        ? 0
        : format.symbolsFor(format.bodyBytes(options.length.bytes ? 1 : options.payloadBytes));
    context.bursts = {
      shortestSymbols: preambleSymbols + leastSymbols,
      longestSymbols: preambleSymbols + longestSymbols,
      reachHz: CARRIER_REACH * context.symbolRate,
      searchHz: options.carrier.searchHz,
    };
    this.stream = new OversampledStream(context, {
      rollOff,
      carrierReach: CARRIER_REACH,
      historySymbols: preambleSymbols + SPARE_HISTORY_SYMBOLS,
      aheadSymbols: longestSymbols + SEARCH_AHEAD_SYMBOLS,
    });
    this.fit = new HeaderFit(this.stream, format, preambleSymbols, options.falseAlarmRatio);
    this.search = new HeaderSearch(context.workspace, this.stream, this.fit);
    this.power = new PowerWatch(4 * (preambleSymbols + longestSymbols));
    this.reader = new BurstReader(this.stream, format, this.fit, options);
    this.sync = new SyncProtection({ backward: 0, forward: 1 }, context.sink);
    this.plot = new SymbolPlot(format.modulation.sectors === null);
    this.phase = this.reader.resolver?.detectors.status() ?? null;
  }

  process(block: SampleBlock): void {
    const { holdSeconds } = this.options;
    this.seconds = block.seconds + block.count / this.context.sampleRate;
    this.followTuning();
    this.stream.process(block, this.search.index);
    this.readBursts(false);
    if (!this.isRecent('frame')) this.sync.abandon(this.seconds, `no frame has come for ${holdSeconds} s`);
  }

  restart(offsetHz: number | null): void {
    this.finish();
    this.sync.abandon(this.seconds, INTERRUPTED);
    this.centreHz = this.wantedCentreHz = offsetHz ?? 0;
    this.stream.restart(this.centreHz);
    this.search.restart();
    this.power.restart();
    this.awaited = this.watched = 0;
    this.lastSeconds.header = this.lastSeconds.synced = -Infinity;
  }

  glide(offsetHz: number): void {
    this.wantedCentreHz = offsetHz;
  }

  finish(): void {
    const { stream, search } = this;
    stream.drain(
      SEARCH_AHEAD_SYMBOLS,
      () => search.index,
      () => this.readBursts(false),
    );
    this.readBursts(true);
  }

  status(): SignalStatus {
    const { totals, failures, sync } = this;
    const failed = failures.crc + failures.length + failures.cut;
    const synced = totals.frames + failed;
    const payload: BurstPayload = {
      modulation: this.options.modulation,
      frames: totals.frames,
      bursts: { seen: this.power.bursts, synced, failed },
      failures: { ...failures },
      retried: totals.retried,
      correctedBits: this.reader.detector && totals.correctedBits,
      clock: this.clockState,
    };
    return {
      lock: { clock: this.isRecent('header'), carrier: this.isRecent('synced'), frame: sync.locked },
      signal: sync.locked ? this.signal : blankSignalStatus().signal,
      absolutePhase: this.phase && (sync.locked ? this.phase : { ...this.phase, state: 'unknown', degrees: null }),
      sync: { ...sync.status(), hits: synced, misses: totals.missed },
      fec: {
        blocks: synced,
        corrected: totals.corrected,
        failed,
        bitErrorRatio: this.syncErrorRatio.value,
      },
      streams: [],
      payload,
    };
  }

  constellation(): Constellation {
    return { groups: [{ label: this.options.modulation.toUpperCase(), points: this.plot.points() }] };
  }

  explainSearch(): string | null {
    const { bursts } = this.status().payload as BurstPayload;
    if (bursts.synced > 0) {
      return `${countOf(bursts.synced, 'burst')} had the sync word, but none passed its check. Check the options payloadBytes, length, crc and whitening, or try a stronger signal.`;
    }
    if (bursts.seen === 0) return null;
    return `${countOf(bursts.seen, 'burst')} rose over the noise, but none had the sync word. Check the symbol rate, and the options modulation, syncWord and preambleSymbols.`;
  }

  private isRecent(what: keyof typeof this.lastSeconds): boolean {
    return this.seconds - this.lastSeconds[what] <= this.options.holdSeconds;
  }

  /** A burst whose header has been fitted is read to its end first. */
  private followTuning(): void {
    const { stream, wantedCentreHz } = this;
    if (wantedCentreHz === this.centreHz || this.awaited > stream.origin + stream.length) return;
    stream.glide(wantedCentreHz, wantedCentreHz - this.centreHz);
    this.centreHz = wantedCentreHz;
  }

  private readBursts(ending: boolean): void {
    const { stream, search, power } = this;
    while (ending || stream.origin + stream.length >= this.awaited) {
      const header = search.next();
      this.watched = stream.origin + power.watch(stream, this.watched - stream.origin, search.index);
      if (!header) return;
      const reading = this.reader.read(header, ending);
      if (reading.result === 'wait') this.awaited = stream.origin + reading.until;
      else this.settle(header, reading);
    }
  }

  /** Only a checked frame is skipped whole: another burst may begin within one that was cut off or lied about its size. */
  private settle(header: Header, reading: Exclude<Reading, { result: 'wait' }>): void {
    const { demodulator } = this.reader;
    const { stream, search, format } = this;
    this.power.claim(reading.result !== 'no-sync');
    this.lastSeconds.header = this.seconds;
    if (reading.result === 'no-sync') {
      this.totals.missed++;
    } else {
      this.lastSeconds.synced = this.seconds;
      this.syncErrorRatio.add(reading.syncErrors / format.syncBits.length, format.syncBits.length);
      this.plot.add(demodulator.symbols, demodulator.last);
      if (reading.result === 'frame') this.deliver(header, reading);
      else this.failures[reading.result]++;
    }
    const frameEnd = demodulator.clock.position + OVERSAMPLING * demodulator.last;
    search.skipTo(Math.max(search.index + OVERSAMPLING, reading.result === 'frame' ? frameEnd : 0));
    this.watched = stream.origin + search.index;
  }

  private deliver(header: Header, { payload, position, syncErrors, retries }: Reading & { result: 'frame' }): void {
    const { context, totals, format } = this;
    const { demodulator, detector, resolver } = this.reader;
    const { symbols, values, last, carrier, clock } = demodulator;
    const turnsPerSymbol = ((header.mirrored ? -1 : 1) * carrier.radiansPerSymbol) / (2 * Math.PI);
    const correctedBits = detector?.countCorrections(values, format.syncSymbols + 1, last) ?? null;
    const signal = {
      esn0Db: esn0DbOfKnown(symbols, values, last, format.modulation.points, detector !== null),
      carrierOffsetHz: this.centreHz + turnsPerSymbol * context.symbolRate,
      clockOffsetPpm:
        last < LEAST_SYMBOLS_FOR_CLOCK_RATE ? null : (1e6 * (position - clock.position)) / OVERSAMPLING / last,
      inverted: this.fit.showsMirroring ? header.mirrored : null,
    };
    this.signal = signal;
    this.clockState = clock.state;
    this.phase = resolver?.detectors.status() ?? null;
    this.lastSeconds.frame = this.seconds;
    totals.frames++;
    totals.retried += Number(retries > 0);
    totals.corrected += Number(retries > 0 || Boolean(correctedBits));
    totals.correctedBits += correctedBits ?? 0;

    const seconds = Math.max(0, this.stream.secondsAt(position + OVERSAMPLING * (1 - this.options.preambleSymbols)));
    const fields = {
      esn0Db: roundTo(signal.esn0Db, 1),
      levelDbfs: roundTo(toDecibels(header.amplitude ** 2), 1),
      carrierOffsetHz: roundTo(signal.carrierOffsetHz, 1),
      timingSymbols: roundTo((seconds * context.symbolRate) % 1, 3) % 1,
      absolutePhaseDegrees: this.phase?.degrees ?? null,
      correctedBits,
      syncErrors,
      retries,
    };
    const frame = { seconds: roundTo(seconds, 9), bytes: payload, fields };
    if (!this.sync.locked) this.sync.found(frame.seconds);
    context.sink.frame(frame);
  }
}
