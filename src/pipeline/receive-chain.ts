import { copyBytes } from '../common/copy-bytes.js';
import type { Constellation, PayloadSink, Spectrum } from '../common/records.js';
import { BYTES_PER_SAMPLE, type SampleFormat } from '../common/samples.js';
import { blankSiteFindings, type SiteFindings } from '../common/site.js';
import type { SignalStatus } from '../common/status.js';
import { clamp, roundTo } from '../common/units.js';
import { SiteFilter } from './frontend/site-filter.js';
import { WideSearch } from './frontend/wide-search.js';
import { BlockWatch } from './measure/block-watch.js';
import { trueEsn0Db } from './measure/esn0.js';
import { InputMeter } from './measure/input-meter.js';
import { SpectrumMonitor } from './measure/spectrum-monitor.js';
import { Workspace } from './kernels/workspace.js';
import { LastGoodStatus } from './last-good-status.js';
import type { LiveTuning, ModeReceiver, ReceiverContext } from './mode.js';
import { modeNamed } from './modes/index.js';
import type { SampleBlock } from './sample-block.js';
import { SearchReport } from './measure/search-report.js';

/** Where a receiver's signal lies in the samples. */
export interface Placement {
  /** Where the carrier is expected, from the tuned frequency. Null if the user has not said. */
  offsetHz: number | null;
  /** Where the tuned frequency lies in the samples: not zero when the radio is tuned beside the signal. */
  shiftHz: number;
  /** The tuned frequency, where it is known. */
  frequencyHz?: number | null;
  /** How far the search may widen before it comes nearer to another receiver's signal than to its own. */
  roomHz?: number;
  /** The predicted Doppler shift as it stands at the next sample. Given from the start, or never. */
  doppler?: { hertz: number; hertzPerSecond: number };
}

export interface ChainSettings extends Placement {
  mode: string;
  /** The mode's options, complete with their defaults. */
  options: Record<string, unknown>;
  format: SampleFormat;
  sampleRate: number;
  symbolRate: number;
}

export interface ChainReport extends SignalStatus {
  levelDbfs: number | null;
  clippedRatio: number | null;
  warnings: string[];
  site: SiteFindings;
}

/** Blocks last about this long, within limits that keep calls cheap and the work in the first-level cache. */
const BLOCK_SECONDS = 0.01;
/** From this symbol rate on, the work that is done once a block counts for more than that cache. */
const FAST = { symbolRate: 8e6, blockSamples: 2 ** 14 };
const SNAPSHOT_SECONDS = 0.02;
/** A cheap crystal's 100 ppm, and the Doppler shift of a low orbit. */
const WIDEST_SEARCH_PPM = 125;
/** A change up to this many symbol rates or hertz steers the signal in hand. A larger one may mean another signal. */
const LARGEST_GLIDE = { symbolRates: 0.25, hertz: 1000 };

/**
 * Runs a mode on a stream of bytes. It cuts them into blocks of one size, so that results do not depend on how they
 * arrived, takes sparks and tones out of them, and keeps the time, the input's level and its spectrum.
 */
export class ReceiveChain {
  private readonly filter: SiteFilter;
  private readonly wideSearch: WideSearch | null;
  private readonly blocks = new BlockWatch();
  private readonly meter: InputMeter;
  private readonly monitor: SpectrumMonitor;
  private readonly mode: ModeReceiver;
  private readonly search: SearchReport;
  private readonly lastGood = new LastGoodStatus();
  private readonly tuning: LiveTuning = { widestSearchHz: Infinity, dopplerHz: null };
  private readonly site = blankSiteFindings();
  private filledBytes = 0;
  private position = 0;
  private nextSnapshot = 0;
  private finished = false;

  constructor(
    private settings: ChainSettings,
    sink: PayloadSink,
  ) {
    const { format, sampleRate, symbolRate } = settings;
    const workspace = new Workspace();
    const blockSamples =
      symbolRate >= FAST.symbolRate
        ? FAST.blockSamples
        : 256 * clamp(Math.round((sampleRate * BLOCK_SECONDS) / 256), 1, 32);
    const mode = modeNamed(settings.mode);
    this.meter = new InputMeter(workspace, { format, sampleRate, symbolRate, blockSamples });
    this.monitor = new SpectrumMonitor(workspace, format, sampleRate, blockSamples);
    this.search = new SearchReport(mode.title, settings);
    const context: ReceiverContext = {
      workspace,
      format,
      sampleRate,
      symbolRate,
      blockSamples,
      meter: this.meter,
      tuning: this.tuning,
      site: this.site,
      sink: this.fromTunedFrequency(sink),
    };
    this.place(settings);
    const createReceiver = (given: ReceiverContext): ModeReceiver => mode.createReceiver(given, settings.options);
    this.mode = createReceiver(context);
    this.wideSearch = context.bursts ? new WideSearch(context, context.bursts, this.mode, createReceiver) : null;
    this.filter = new SiteFilter(context);
    this.restart();
  }

  get seconds(): number {
    return this.position / this.settings.sampleRate;
  }

  /** Takes any number of bytes; they need not end on a whole sample. */
  push(bytes: Uint8Array): void {
    for (let taken = 0; taken < bytes.length;) {
      const { inbox } = this.filter.blanker;
      const length = Math.min(bytes.length - taken, inbox.length - this.filledBytes);
      copyBytes(bytes.subarray(taken, taken + length), inbox, this.filledBytes);
      taken += length;
      this.filledBytes += length;
      if (this.filledBytes === inbox.length) this.takeInbox(false);
    }
  }

  /** The stream has a break here, in which this many samples were lost. A sample that it cuts in two is dropped. */
  skip(samples: number): void {
    this.restart();
    this.filledBytes = 0;
    this.position += samples;
    this.filter.notch.interrupt();
  }

  /** For samples that go on unbroken. A small change, or one towards the carrier in hand, keeps the lock. */
  retune(placement: Placement): void {
    const beforeHz = this.expectedHz ?? 0;
    this.settings = { ...this.settings, ...placement };
    this.place(this.settings);
    const afterHz = this.expectedHz ?? 0;
    if (afterHz === beforeHz) return;
    const { carrierOffsetHz } = this.mode.status().signal;
    const largestHz = Math.max(LARGEST_GLIDE.hertz, LARGEST_GLIDE.symbolRates * this.settings.symbolRate);
    const nearer =
      carrierOffsetHz !== null && Math.abs(afterHz - carrierOffsetHz) < Math.abs(beforeHz - carrierOffsetHz);
    if (!nearer && Math.abs(afterHz - beforeHz) > largestHz) return this.restart();
    this.wideSearch?.glide(afterHz);
    this.mode.glide(this.centreHz ?? afterHz);
  }

  /** Gives up the lock, and acquires again. */
  restart(): void {
    this.finished = false;
    this.takeInbox(true);
    this.wideSearch?.drain();
    this.wideSearch?.restart(this.expectedHz);
    this.mode.restart(this.centreHz);
    this.filter.listenAt(this.centreHz, null, false);
  }

  finish(): void {
    this.takeInbox(true);
    this.wideSearch?.drain();
    this.takeSnapshot();
    this.mode.finish(this.seconds);
    this.finished = true;
    this.measureCrystal(this.lastGood.complete(this.mode.status()));
  }

  /** After `finish`, the counters are totals, and the rest describes the signal as it was last received. */
  status(): ChainReport {
    const status = this.finished ? this.lastGood.complete(this.mode.status()) : this.mode.status();
    const { esn0Db, carrierOffsetHz, clockOffsetPpm, inverted } = status.signal;
    const round = (value: number | null, decimals: number): number | null =>
      value === null ? null : roundTo(value, decimals);
    return {
      ...status,
      signal: {
        esn0Db: round(esn0Db === null ? null : this.corrected(esn0Db), 2),
        carrierOffsetHz: round(carrierOffsetHz === null ? null : carrierOffsetHz - this.originHz, 1),
        clockOffsetPpm: round(clockOffsetPpm, 2),
        inverted,
      },
      fec: status.lock.frame ? status.fec : { ...status.fec, bitErrorRatio: null },
      levelDbfs: round(this.meter.levelDbfs, 1),
      clippedRatio: round(this.meter.clippedRatio, 5),
      warnings: [...this.meter.warnings(), ...this.blocks.warnings(this.finished, status)],
      site: { ...structuredClone(this.site), ...this.filter.findings(this.settings.shiftHz) },
    };
  }

  constellation(): Constellation {
    return this.mode.constellation();
  }

  /** The spectrum since the last call. It is measured only after a call, so the first gives null. */
  spectrum(): Spectrum | null {
    const spectrum = this.monitor.take();
    return spectrum && { ...spectrum, startHz: spectrum.startHz - this.settings.shiftHz };
  }

  /** What the input looked like and what to try, for when nothing was found. */
  explainSearch(): string {
    return this.search.explain(
      this.seconds,
      this.meter,
      this.monitor.strongestLine(),
      this.mode.explainSearch?.() ?? null,
    );
  }

  /** From the centre of the samples. Null if the user has not said, and the radio is on the frequency. */
  private get expectedHz(): number | null {
    const { offsetHz, shiftHz } = this.settings;
    return offsetHz === null && shiftHz === 0 ? null : (offsetHz ?? 0) + shiftHz;
  }

  /** The same, or where a search that widened has found the signal. */
  private get centreHz(): number | null {
    return this.wideSearch ? this.wideSearch.centreHz : this.expectedHz;
  }

  /** Where the tuned frequency lies for a mode, which sees the samples with the predicted Doppler shift taken out. */
  private get originHz(): number {
    return this.settings.shiftHz - (this.tuning.dopplerHz ?? 0);
  }

  private place({ frequencyHz, roomHz = Infinity, doppler }: Placement): void {
    this.tuning.widestSearchHz = Math.min(roomHz, frequencyHz ? (frequencyHz * WIDEST_SEARCH_PPM) / 1e6 : Infinity);
    this.tuning.dopplerHz = doppler?.hertz ?? null;
  }

  /** Modes know only the samples, and give a frame's carrier from their centre. */
  private fromTunedFrequency(sink: PayloadSink): PayloadSink {
    return {
      stream: (stream, bytes) => sink.stream(stream, bytes),
      event: (event) => sink.event(event),
      frame: (frame) => {
        const fields = { ...frame.fields };
        if (typeof fields.carrierOffsetHz === 'number')
          fields.carrierOffsetHz = roundTo(fields.carrierOffsetHz - this.originHz, 1);
        if (typeof fields.esn0Db === 'number') fields.esn0Db = roundTo(this.corrected(fields.esn0Db), 1);
        sink.frame({ ...frame, fields });
      },
    };
  }

  private corrected(esn0Db: number): number {
    const { sampleRate, symbolRate, format } = this.settings;
    const samplesPerSymbol = sampleRate / symbolRate / (format === 'rf32' ? 2 : 1);
    const sparks = this.filter.blanker.meter.findings();
    return trueEsn0Db(esn0Db, { samplesPerSymbol, symbolRate, clippedRatio: this.meter.limitedRatio, sparks });
  }

  /** With `last`, what follows does not continue these samples. The part of a sample stays in the inbox. */
  private takeInbox(last: boolean): void {
    const { blanker } = this.filter;
    const sampleBytes = BYTES_PER_SAMPLE[this.settings.format];
    const count = Math.floor(this.filledBytes / sampleBytes);
    const part = last ? blanker.inbox.slice(count * sampleBytes, this.filledBytes) : null;
    blanker.accept(count, last, this.processBlock);
    this.filledBytes -= count * sampleBytes;
    if (part) blanker.inbox.set(part);
  }

  private readonly processBlock = ({ address, count }: SampleBlock): void => {
    const block = { address, count, seconds: this.seconds };
    this.meter.measure(block);
    this.monitor.measure(block);
    if (this.filter.cancelTones(block, this.blocks.holding)) this.mode.restart(this.centreHz);
    this.mode.process(block);
    this.wideSearch?.process(block);
    this.position += count;
    if (this.tuning.dopplerHz !== null)
      this.tuning.dopplerHz += ((this.settings.doppler?.hertzPerSecond ?? 0) * count) / this.settings.sampleRate;
    if (this.seconds >= this.nextSnapshot) this.takeSnapshot();
  };

  private takeSnapshot(): void {
    const status = this.mode.status();
    this.lastGood.observe(status);
    if (!this.filter.leavesNothing) this.search.observe(status);
    this.blocks.observe(status, this.seconds);
    this.wideSearch?.observe(status);
    this.filter.listenAt(this.centreHz, status.signal.carrierOffsetHz, this.blocks.decoding);
    if (this.blocks.decoding) this.measureCrystal(status);
    this.nextSnapshot = this.seconds + SNAPSHOT_SECONDS;
  }

  /** A crystal that runs fast tunes the radio too high, which puts the carrier too low. */
  private measureCrystal({ signal: { carrierOffsetHz }, fec }: SignalStatus): void {
    const { frequencyHz, format } = this.settings;
    if (!frequencyHz || format === 'rf32' || carrierOffsetHz === null || fec.blocks === fec.failed) return;
    this.site.crystalPpm = roundTo((1e6 * ((this.expectedHz ?? 0) - carrierOffsetHz)) / frequencyHz, 1);
  }
}
