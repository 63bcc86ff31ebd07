import type { Constellation, PayloadSink, Spectrum } from '../common/records.js';
import { BYTES_PER_SAMPLE, type SampleFormat } from '../common/samples.js';
import type { SignalStatus } from '../common/status.js';
import { clamp, roundTo } from '../common/units.js';
import { InputMeter } from './dsp/input-meter.js';
import { SpectrumMonitor } from './dsp/spectrum-monitor.js';
import { Workspace } from './kernels/workspace.js';
import { LastReception } from './last-reception.js';
import type { ModeReceiver } from './mode.js';
import { modeNamed } from './modes/index.js';
import { SearchReport } from './search-report.js';

export interface ReceiverSettings {
  mode: string;
  /** The mode's options, complete with their defaults. */
  options: Record<string, unknown>;
  format: SampleFormat;
  sampleRate: number;
  symbolRate: number;
  /** Where the carrier is expected, from the tuned frequency. Null if the user has not said. */
  offsetHz: number | null;
  /** Where the tuned frequency lies in the samples: not zero when the radio is tuned beside the signal. */
  shiftHz: number;
}

export interface ReceiverReport extends SignalStatus {
  levelDbfs: number | null;
  clippedRatio: number | null;
  warnings: string[];
}

/** Blocks last about this long, within limits that keep calls cheap and the work in the first-level cache. */
const BLOCK_SECONDS = 0.01;
const SNAPSHOT_SECONDS = 0.02;

/**
 * Runs a mode on a stream of bytes. It cuts them into blocks of one size, so that results do not depend on how they
 * arrived, and keeps the time, the input's level and its spectrum.
 */
export class Receiver {
  private readonly block: Uint8Array;
  private readonly meter: InputMeter;
  private readonly monitor: SpectrumMonitor;
  private readonly mode: ModeReceiver;
  private readonly search: SearchReport;
  private readonly lastReception = new LastReception();
  private filledBytes = 0;
  private position = 0;
  private nextSnapshot = 0;
  private finished = false;

  constructor(
    private settings: ReceiverSettings,
    sink: PayloadSink,
  ) {
    const { format, sampleRate, symbolRate } = settings;
    const workspace = new Workspace();
    const blockSamples = 256 * clamp(Math.round((sampleRate * BLOCK_SECONDS) / 256), 1, 32);
    const mode = modeNamed(settings.mode);
    this.block = workspace.allocate(Uint8Array, blockSamples * BYTES_PER_SAMPLE[format]);
    this.meter = new InputMeter(workspace, { format, sampleRate, symbolRate, blockSamples });
    this.monitor = new SpectrumMonitor(workspace, format, sampleRate, blockSamples);
    this.search = new SearchReport(mode.title, settings);
    const context = {
      workspace,
      format,
      sampleRate,
      symbolRate,
      blockSamples,
      meter: this.meter,
      sink: this.fromTunedFrequency(sink),
    };
    this.mode = mode.createReceiver(context, settings.options);
    this.restart();
  }

  get seconds(): number {
    return this.position / this.settings.sampleRate;
  }

  /** Takes any number of bytes; they need not end on a whole sample. */
  push(bytes: Uint8Array): void {
    for (let taken = 0; taken < bytes.length;) {
      const length = Math.min(bytes.length - taken, this.block.length - this.filledBytes);
      this.block.set(bytes.subarray(taken, taken + length), this.filledBytes);
      taken += length;
      this.filledBytes += length;
      if (this.filledBytes === this.block.length) this.processBlock();
    }
  }

  /** The stream has a break here, in which this many samples were lost. */
  skip(samples: number): void {
    this.restart();
    this.position += samples;
  }

  retune(tuning: Pick<ReceiverSettings, 'offsetHz' | 'shiftHz'>): void {
    this.settings = { ...this.settings, ...tuning };
    this.restart();
  }

  /** Gives up the lock, and acquires again. */
  restart(): void {
    this.processBlock();
    const { offsetHz, shiftHz } = this.settings;
    this.mode.restart(offsetHz === null && shiftHz === 0 ? null : (offsetHz ?? 0) + shiftHz);
  }

  finish(): void {
    this.processBlock();
    this.takeSnapshot();
    this.mode.finish(this.seconds);
    this.finished = true;
  }

  /** After `finish`, the counters are totals, and the rest describes the signal as it was last received. */
  status(): ReceiverReport {
    const status = this.finished ? this.lastReception.complete(this.mode.status()) : this.mode.status();
    const { esn0Db, carrierOffsetHz, clockOffsetPpm, inverted } = status.signal;
    const round = (value: number | null, decimals: number): number | null =>
      value === null ? null : roundTo(value, decimals);
    return {
      ...status,
      signal: {
        esn0Db: round(esn0Db, 2),
        carrierOffsetHz: round(carrierOffsetHz === null ? null : carrierOffsetHz - this.settings.shiftHz, 1),
        clockOffsetPpm: round(clockOffsetPpm, 2),
        inverted,
      },
      fec: status.lock.frame ? status.fec : { ...status.fec, bitErrorRatio: null },
      levelDbfs: round(this.meter.levelDbfs, 1),
      clippedRatio: round(this.meter.clippedRatio, 5),
      warnings: this.meter.warnings(),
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

  /** Modes know only the samples, and give a frame's carrier from their centre. */
  private fromTunedFrequency(sink: PayloadSink): PayloadSink {
    return {
      stream: (stream, bytes) => sink.stream(stream, bytes),
      event: (event) => sink.event(event),
      frame: (frame) => {
        const { carrierOffsetHz } = frame;
        sink.frame(
          typeof carrierOffsetHz === 'number'
            ? { ...frame, carrierOffsetHz: roundTo(carrierOffsetHz - this.settings.shiftHz, 1) }
            : frame,
        );
      },
    };
  }

  private processBlock(): void {
    const sampleBytes = BYTES_PER_SAMPLE[this.settings.format];
    const count = Math.floor(this.filledBytes / sampleBytes);
    if (count === 0) return;
    const block = { address: this.block.byteOffset, count, seconds: this.seconds };
    this.meter.measure(block);
    this.monitor.measure(block);
    this.mode.process(block);
    this.position += count;
    if (this.filledBytes > count * sampleBytes) this.block.copyWithin(0, count * sampleBytes, this.filledBytes);
    this.filledBytes -= count * sampleBytes;
    if (this.seconds >= this.nextSnapshot) this.takeSnapshot();
  }

  private takeSnapshot(): void {
    const status = this.mode.status();
    this.lastReception.observe(status);
    this.search.observe(status);
    this.nextSnapshot = this.seconds + SNAPSHOT_SECONDS;
  }
}
