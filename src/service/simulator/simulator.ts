import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { UsageError } from '../../common/errors.js';
import { builtFile } from '../../common/package-files.js';
import { asIqFormat, BYTES_PER_SAMPLE } from '../../common/samples.js';
import type { Simulation } from '../../common/status.js';
import type { ReceiverConfig } from '../../config/schema.js';
import type { SampleSink, Source, SourceInfo, Tuning } from '../../drivers/source.js';
import { modeNamed } from '../../pipeline/modes/index.js';
import type { Channel } from '../../pipeline/transmit/signal-generator.js';
import type { FillRequest, SimulatorSetup } from './worker.js';

export type SimulationChange = Partial<Simulation> & { slipDegrees?: number };

const BUFFER_SECONDS = 0.02;
const BUFFERS = 3;
const FADE_PERIOD_SECONDS = 30;
const FADE_SECONDS = 12;
/** The level at a gain of 0 dB, and the gain that `auto` stands for. */
const LEVEL_AT_NO_GAIN_DBFS = -42;
const AUTO_GAIN_DB = 30;
const HIGHEST_GAIN_DB = 60;
/** Where the simulated sender is, if the receiver is given no frequency. */
const DEFAULT_FREQUENCY = 435e6;

function gainDb(gain = 'auto'): number {
  if (gain === 'max') return HIGHEST_GAIN_DB;
  const decibels = gain === 'auto' ? AUTO_GAIN_DB : Number(gain.replace(/\s*dB$/i, ''));
  if (!(decibels >= 0 && decibels <= HIGHEST_GAIN_DB))
    throw new UsageError(`"${gain}" is not a gain for the simulator. Give 0 to ${HIGHEST_GAIN_DB} dB, auto or max.`);
  return decibels;
}

/** A mode's own transmitter behind a simulated radio, in a thread of its own. Tuning away moves the signal. */
export class Simulator implements Source {
  readonly type = 'simulator';
  readonly kind = 'recording';
  simulation: Simulation;
  private readonly senderHz: number;
  private readonly setup: SimulatorSetup;
  private fadeToDb: number | undefined;
  private thread: Worker | null = null;
  private tuning: Tuning = {};
  private phaseDegrees = 0;

  constructor(config: ReceiverConfig) {
    const { mode, options, symbolRate, simulation, format = 'cs8' } = config;
    const { simulated } = modeNamed(mode);
    const scale = symbolRate / simulated.symbolRate;
    this.simulation = {
      esn0Db: simulation?.esn0Db ?? simulated.esn0Db,
      carrierOffsetHz: simulation?.carrierOffsetHz ?? (config.offset ?? 0) + simulated.carrierOffsetHz * scale,
    };
    this.fadeToDb = simulation?.fadeToDb;
    this.senderHz = config.frequency ?? DEFAULT_FREQUENCY;
    this.setup = {
      mode,
      options,
      format: asIqFormat(format, 'A simulated signal'),
      symbolRate,
      sampleRate: config.sampleRate ?? Math.ceil(simulated.sampleRate * scale),
      seed: simulation?.seed ?? 1,
    };
  }

  check(tuning: Tuning): void {
    gainDb(tuning.gain);
  }

  open(tuning: Tuning): Promise<SourceInfo> {
    return this.retune(tuning);
  }

  retune(tuning: Tuning): Promise<SourceInfo> {
    const { format, sampleRate, mode } = this.setup;
    this.tuning = tuning;
    const description = `the simulator, sending ${modeNamed(mode).title}`;
    return Promise.resolve({
      format,
      sampleRate,
      frequency: tuning.frequency ?? this.senderHz,
      gain: String(gainDb(tuning.gain)),
      description,
      totalSamples: null,
    });
  }

  /** Setting Es/N0 by hand ends the fades. */
  change({ slipDegrees = 0, ...settings }: SimulationChange): void {
    if (settings.esn0Db !== undefined) this.fadeToDb = undefined;
    this.simulation = { ...this.simulation, ...settings };
    this.phaseDegrees = (this.phaseDegrees + slipDegrees) % 360;
  }

  async stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    const { format, sampleRate } = this.setup;
    const samples = Math.ceil(BUFFER_SECONDS * sampleRate);
    const thread = (this.thread = new Worker(builtFile('service/simulator/worker.js'), {
      workerData: this.setup,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    }));
    let requests = 0;
    const request = (memory: ArrayBuffer): void => {
      thread.postMessage(
        { memory, channel: this.channelAt((requests++ * samples) / sampleRate) } satisfies FillRequest,
        [memory],
      );
    };
    for (let buffer = 0; buffer < BUFFERS; buffer++) request(new ArrayBuffer(samples * BYTES_PER_SAMPLE[format]));
    try {
      for await (const [memory] of on(thread, 'message', { signal: stop }) as AsyncIterable<[ArrayBuffer]>) {
        await sink.write(new Uint8Array(memory));
        request(memory);
      }
    } catch (error) {
      if (!stop.aborted) throw error;
    }
  }

  async close(): Promise<void> {
    await this.thread?.terminate();
    this.thread = null;
  }

  private channelAt(seconds: number): Partial<Channel> {
    const { esn0Db } = this.simulation;
    const carrierOffsetHz = this.simulation.carrierOffsetHz + this.senderHz - (this.tuning.frequency ?? this.senderHz);
    const intoFade = Math.max(0, (seconds % FADE_PERIOD_SECONDS) - (FADE_PERIOD_SECONDS - FADE_SECONDS)) / FADE_SECONDS;
    const fadeDb = (esn0Db - (this.fadeToDb ?? esn0Db)) * Math.sin(Math.PI * intoFade) ** 2;
    return {
      esn0Db: Math.abs(carrierOffsetHz) < this.setup.sampleRate / 2 ? esn0Db - fadeDb : -Infinity,
      carrierOffsetHz,
      phaseDegrees: this.phaseDegrees,
      levelDbfs: LEVEL_AT_NO_GAIN_DBFS + gainDb(this.tuning.gain),
    };
  }
}
