import { Type } from '@sinclair/typebox';
import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import { asIqFormat, BYTES_PER_SAMPLE, IQ_FORMATS, type IqFormat } from '../common/samples.js';
import { Group } from '../common/schema.js';
import { listOf } from '../common/text.js';
import { formatHertz } from '../common/units.js';
import { readValue } from '../config/read-value.js';
import type { ReceiverConfig } from '../config/schema.js';
import { factsOfName, formatOfExtension } from '../drivers/recordings/file-name.js';
import { MODES, modeNamed } from '../pipeline/modes/index.js';
import { Random } from '../pipeline/transmit/random.js';
import { SignalGenerator } from '../pipeline/transmit/signal-generator.js';
import type { FileWriter } from '../service/outputs/file-writer.js';
import { checkSampleRate, wantedSampleRate } from '../service/radios/tuning-plan.js';
import { stopSignal } from './exit.js';
import {
  addModeFlags,
  asFlags,
  receiverFromFlags,
  repeatable,
  secondsFromFlags,
  shellWord,
  type Flags,
} from './flags.js';
import { openInputs } from './generate-inputs.js';
import { SampleFile, statOf } from './sample-file.js';

const STANDARD_OUTPUT = '-';
const USUAL_RATES = [48e3, 96e3, 250e3, 1.024e6, 2.048e6, 2.4e6, 4e6, 8e6, 10e6, 20e6, 40e6, 50e6];
/** Enough for several frames of a mode that has no standard symbol rate. */
const LEAST_DEFAULT_SYMBOLS = 50_000;
/** A fixed date, so that the same seed gives the same file. */
const GENERATED_DATE_MS = Date.UTC(2026, 0, 1, 12);
const BATCH_BYTES = 512 * 1024;

const SignalFlags = Group({
  esn0: Type.Optional(Type.Number({ minimum: -40, maximum: 100 })),
  seed: Type.Integer({ minimum: 0, maximum: 2 ** 32 - 1, default: 1 }),
});

type Destination = Pick<FileWriter, 'write' | 'drained' | 'close' | 'error'>;

function standardOutput(): Destination {
  let written = Promise.resolve();
  return {
    error: null,
    // A reader that has seen enough is no fault, and there is nothing to finish.
    write: (bytes) =>
      void (written = new Promise((done) => process.stdout.write(bytes, (error) => (error ? process.exit() : done())))),
    drained: () => written,
    close: () => written,
  };
}

function chooseFormat({ format }: ReceiverConfig, file: SampleFile | null): IqFormat {
  const chosen = format ?? (file && (file.form === 'raw' ? formatOfExtension(file.path) : 'cs16'));
  if (chosen) return asIqFormat(chosen, 'A generated signal');
  const names = file ? `, or end the name in .wav, .sigmf-data or a format such as .cs8` : '';
  throw new UsageError(`Nothing tells which format to write. Give --format ${listOf(IQ_FORMATS)}${names}.`);
}

function chooseRate(config: ReceiverConfig, file: SampleFile | null): number {
  const wanted = wantedSampleRate(config);
  const named = file?.form === 'raw' ? factsOfName(file.path).sampleRate : undefined;
  const rate = config.sampleRate ?? named ?? USUAL_RATES.find((usual) => usual >= wanted) ?? Math.ceil(wanted);
  checkSampleRate(config, rate);
  return file?.form === 'wav' ? Math.round(rate) : rate;
}

/** As many symbols as a second holds at the standard rate, so that a slowed signal still has whole frames. */
function defaultSeconds({ mode, symbolRate }: ReceiverConfig): number {
  return Math.max(1, (modeNamed(mode).defaultSymbolRate ?? LEAST_DEFAULT_SYMBOLS) / symbolRate);
}

/** Up to `samples` of the signal, in pieces that are worth a write. */
function* batches(generator: SignalGenerator, sampleBytes: number, samples: number): Generator<Uint8Array, void> {
  for (let left = samples; left > 0;) {
    const batch = Buffer.allocUnsafe(Math.min(BATCH_BYTES, left * sampleBytes));
    let filled = 0;
    for (
      let block;
      filled < batch.length && (block = generator.next((batch.length - filled) / sampleBytes)).length > 0;
    ) {
      batch.set(block, filled);
      filled += block.length;
    }
    yield batch.subarray(0, filled);
    left = filled < batch.length ? 0 : left - filled / sampleBytes;
  }
}

/** The command that reads the file back, with whatever its name does not tell. */
function decodeCommand(file: SampleFile, config: ReceiverConfig, flags: Flags, format: IqFormat, rate: number): string {
  const named = factsOfName(file.path);
  const words = [
    ['phaselock', 'decode', file.path, '--mode', config.mode],
    file.form === 'raw' && !named.encoding ? ['--format', format] : [],
    file.form === 'raw' && named.sampleRate !== rate ? ['--sample-rate', rate] : [],
    config.symbolRate === modeNamed(config.mode).defaultSymbolRate ? [] : ['--symbol-rate', config.symbolRate],
    config.offset ? ['--offset', config.offset] : [],
    ((flags.set ?? []) as string[]).flatMap((assignment) => ['--set', assignment]),
    ['--out', 'decoded'],
  ];
  return words.flat().map(String).map(shellWord).join(' ');
}

async function generate(flags: Flags): Promise<void> {
  const [out, inputs] = [String(flags.out), (flags.input ?? []) as string[]];
  const config = receiverFromFlags(STANDARD_OUTPUT, flags);
  const { symbolRate, options, frequency, ppm, offset = 0 } = config;
  const { esn0 = Infinity, seed } = asFlags(() => readValue(SignalFlags, { esn0: flags.esn0, seed: flags.seed }));
  const seconds = secondsFromFlags(flags) ?? (inputs.length > 0 ? Infinity : defaultSeconds(config));
  const file = out === STANDARD_OUTPUT ? null : new SampleFile(out, { force: !!flags.force, describe: false, inputs });
  if (!file && process.stdout.isTTY) throw new UsageError('Standard output is a terminal. Pipe it on, or name a file.');
  if (frequency !== undefined && file?.form !== 'sigmf')
    throw new UsageError('Only SigMF has a place for --frequency. Leave it out, or end the name in .sigmf-data.');
  const [format, sampleRate] = [chooseFormat(config, file), chooseRate(config, file)];
  file?.checkFormat(format);

  const mode = modeNamed(config.mode);
  const context = {
    symbolRate,
    random: new Random(seed),
    startMs: GENERATED_DATE_MS,
    ...(await openInputs(mode, inputs)),
  };
  const channel = { esn0Db: esn0, carrierOffsetHz: offset, clockOffsetPpm: ppm };
  const settings = { format, sampleRate, symbolRate, rollOff: mode.rollOff(options), seed, channel };
  const generator = new SignalGenerator(mode.createTransmitter(context, options), settings);
  const signal = batches(generator, BYTES_PER_SAMPLE[format], Math.round(seconds * sampleRate));
  // An input that is refused at its start then leaves no file, and spoils none.
  let batch = signal.next();

  // A pipe can block this thread, so with one a signal keeps its default action. The file is readable even so.
  const stop = file?.isRegular && inputs.every((path) => statOf(path)?.isFile()) ? stopSignal() : undefined;
  const description = `${mode.title} at ${formatHertz(symbolRate, 'sym/s')}, generated`;
  const destination = (await file?.create({ format, sampleRate, frequency, description })) ?? standardOutput();
  let bytes = 0;
  try {
    for (; !batch.done && !stop?.aborted && destination.error === null; batch = signal.next()) {
      destination.write(batch.value);
      bytes += batch.value.length;
      await destination.drained();
    }
  } finally {
    await destination.close();
  }
  if (destination.error !== null) throw new Error(destination.error);
  const length = Number((bytes / BYTES_PER_SAMPLE[format] / sampleRate).toPrecision(3));
  const what = `${length} s of ${mode.title}, ${format} at ${formatHertz(sampleRate, 'S/s', 7)}`;
  process.stderr.write(`Wrote ${file?.path ?? 'standard output'}: ${what}.\n`);
  if (file?.isRegular)
    process.stderr.write(`To decode it: ${decodeCommand(file, config, flags, format, sampleRate)}\n`);
}

export function addGenerate(program: Command): void {
  const command = program
    .command('generate')
    .description('write a signal to a file')
    .requiredOption('--out <file>', 'raw (such as .cs8), .wav, .sigmf-data, or - for standard output')
    .option('--force', 'overwrite the file if it is there');
  addModeFlags(command)
    .option('--input <file>', 'the payload to send; repeatable', repeatable)
    .option('--seconds <seconds>', 'how long (default: as long as the inputs, or else 1 s, and more at a low rate)')
    .option('--format <format>', `${listOf(IQ_FORMATS)}; else from the name, and cs16 for WAV and SigMF`)
    .option('--sample-rate <hertz>', 'else from the name, or one that suits the mode')
    .option('--frequency <hertz>', 'the centre frequency to note in a SigMF description')
    .option('--ppm <ppm>', 'how fast the symbol clock runs (default: 0)')
    .option('--esn0 <dB>', 'add noise, to this Es/N0')
    .option('--seed <number>', 'for the made-up payload and the noise (default: 1)')
    .addHelpText(
      'after',
      `\nInputs:\n${MODES.map(({ name, input }) => `  ${name.padEnd(8)}${input.description}`).join('\n')}`,
    )
    .action(generate);
}
