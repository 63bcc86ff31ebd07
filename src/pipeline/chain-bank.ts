import { sumCounters } from '../common/counters.js';
import type { Constellation, PayloadSink, Spectrum } from '../common/records.js';
import { ReceiveChain, type ChainReport, type ChainSettings, type Placement } from './receive-chain.js';

export type SampleSettings = Omit<ChainSettings, keyof Placement>;

export interface InputReport extends ChainReport {
  /** Which of the receiver's placements the figures are for. */
  placementIndex: number;
}

/** What a receiver's thread runs on the bytes of its source. */
export interface InputChain {
  push(bytes: Uint8Array): void;
  /** The stream has a break here, in which this many samples went by. */
  skip(samples: number): void;
  retune(placements: readonly Placement[]): void;
  restart(): void;
  /** Delivers all that is held. After a `skip` it can go on. */
  finish(): void;
  status(): InputReport;
  constellation(): Constellation;
  spectrum(): Spectrum | null;
  explainSearch(): string;
}

/** One receiver that listens on several frequencies at once. It shows the signal that it locked to last. */
export class ChainBank implements InputChain {
  private readonly chains: ReceiveChain[];
  /** Those that are fed. A retune can name fewer frequencies than there were, never more. */
  private active: ReceiveChain[];
  private shown = 0;

  constructor(settings: SampleSettings, placements: readonly Placement[], sink: PayloadSink) {
    this.active = this.chains = placements.map((placement) => new ReceiveChain({ ...settings, ...placement }, sink));
  }

  push(bytes: Uint8Array): void {
    for (const chain of this.active) chain.push(bytes);
  }

  skip(samples: number): void {
    for (const chain of this.active) chain.skip(samples);
  }

  retune(placements: readonly Placement[]): void {
    for (const chain of this.active.slice(placements.length)) chain.finish();
    this.active = this.active.slice(0, placements.length);
    this.active.forEach((chain, n) => chain.retune(placements[n]));
    if (this.shown >= this.active.length) this.shown = 0;
  }

  restart(): void {
    for (const chain of this.active) chain.restart();
  }

  finish(): void {
    for (const chain of this.active) chain.finish();
  }

  status(): InputReport {
    const reports = this.chains.map((chain) => chain.status());
    const locked = this.active.findIndex((_, n) => reports[n].lock.frame);
    if (locked >= 0 && !reports[this.shown].lock.frame) this.shown = locked;
    const others = reports.filter((_, n) => n !== this.shown);
    const report = others.reduce(sumCounters, reports[this.shown]);
    const frames = reports.flatMap(({ payload }) => ('frames' in payload ? Number(payload.frames) : []));
    const payload = frames.length > 1 ? { ...report.payload, frames: frames.reduce((a, b) => a + b) } : report.payload;
    return { ...report, payload, placementIndex: this.shown };
  }

  constellation(): Constellation {
    return this.chains[this.shown].constellation();
  }

  spectrum(): Spectrum | null {
    return this.chains[this.shown].spectrum();
  }

  explainSearch(): string {
    return this.chains[this.shown].explainSearch();
  }
}
