import { closeSync, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { extname } from 'node:path';
import { Type } from '@sinclair/typebox';
import type { Command } from 'commander';
import { describeFileError, UsageError } from '../common/errors.js';
import { BYTES_PER_SAMPLE, IQ_FORMATS } from '../common/samples.js';
import { Group } from '../common/schema.js';
import { formatHertz } from '../common/units.js';
import { readValue } from '../config/read-value.js';
import { modeNamed } from '../pipeline/modes/index.js';
import { Random } from '../pipeline/transmit/random.js';
import { SignalGenerator } from '../pipeline/transmit/signal-generator.js';
import type { ByteInput } from '../pipeline/transmit/transmitter.js';
import { checkSampleRate } from '../service/tuning-plan.js';
import {
  addModeFlags,
  addSourceFlags,
  asFlags,
  receiverFromFlags,
  repeatable,
  secondsFromFlags,
  type Flags,
} from './flags.js';

const SignalFlags = Group({
  esn0: Type.Optional(Type.Number({ minimum: -40, maximum: 100 })),
  seed: Type.Integer({ minimum: 0, maximum: 2 ** 32 - 1, default: 1 }),
  ppm: Type.Number({ default: 0 }),
});

function openBytes(name: string): ByteInput {
  const descriptor = openSync(name, 'r');
  process.on('exit', () => closeSync(descriptor));
  return { name, read: (target) => readSync(descriptor, target) };
}

async function generate(flags: Flags): Promise<void> {
  const path = String(flags.out);
  const config = receiverFromFlags(path, flags);
  const mode = modeNamed(config.mode);
  const {
    esn0 = Infinity,
    seed,
    ppm,
  } = asFlags(() => readValue(SignalFlags, { esn0: flags.esn0, seed: flags.seed, ppm: flags.ppm }));
  const { symbolRate, options, sampleRate = 2 * symbolRate, offset = 0 } = config;
  const format = config.format ?? IQ_FORMATS.find((name) => extname(path) === `.${name}`);
  if (!format) throw new UsageError('Give --format.');
  checkSampleRate(config, sampleRate);
  const files = ((flags.input ?? []) as string[]).map(openBytes);
  const transmitter = mode.createTransmitter({ symbolRate, random: new Random(seed), audio: [], files }, options);
  const channel = { esn0Db: esn0, carrierOffsetHz: offset, clockOffsetPpm: ppm };
  const generator = new SignalGenerator(transmitter, {
    format,
    sampleRate,
    symbolRate,
    rollOff: mode.rollOff(options),
    seed,
    channel,
  });
  const handle = await open(path, flags.force ? 'w' : 'wx').catch((error: unknown) => {
    throw new UsageError(describeFileError('create', path, error));
  });
  let left = Math.round((secondsFromFlags(flags) ?? (files.length > 0 ? Infinity : 1)) * sampleRate);
  for (
    let block;
    left > 0 && (block = generator.next(left)).length > 0;
    left -= block.length / BYTES_PER_SAMPLE[format]
  )
    await handle.writeFile(block);
  await handle.close();
  process.stderr.write(`Wrote ${path}: ${format} at ${formatHertz(sampleRate, 'S/s')}.\n`);
}

export function addGenerate(program: Command): void {
  const command = program
    .command('generate')
    .description('write a signal to a file')
    .requiredOption('--out <file>', 'where the samples go')
    .option('--force', 'overwrite the file if it is there')
    .option('--seconds <seconds>', 'how long (default: as long as the inputs, or 1)')
    .option('--esn0 <dB>', 'add noise, to this Es/N0')
    .option('--seed <number>', 'for the made-up payload and the noise (default: 1)')
    .option('--input <file>', 'the payload to send; repeatable', repeatable);
  addSourceFlags(addModeFlags(command)).action(generate);
}
