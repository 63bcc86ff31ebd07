import { existsSync, readdirSync, statSync } from 'node:fs';
import { rmdir } from 'node:fs/promises';
import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import type { ReceiverConfig } from '../config/schema.js';
import { modeNamed } from '../pipeline/modes/index.js';
import { ProductFolder } from '../service/archive/product-folder.js';
import { noradsNeededBy } from '../service/orbits/needed-orbits.js';
import { OrbitStore } from '../service/orbits/orbit-store.js';
import { FilesOutput, PAYLOAD_FILE_PATTERN } from '../service/outputs/files.js';
import { Radio } from '../service/radios/radio.js';
import { RadioPlan } from '../service/radios/radio-plan.js';
import { ReceiverService } from '../service/receiver-service.js';
import { sourceFor } from '../service/sources.js';
import type { Elements } from '../sky/elements.js';
import { EXIT, stopRequested } from './exit.js';
import { addModeFlags, addSourceFlags, receiverFromFlags, secondsFromFlags, SOURCE_HELP, type Flags } from './flags.js';
import { stationFromFlags } from './station-flags.js';
import { progressLine, summary } from './summary.js';

const CLEAR_LINE = '\r\x1b[K';

function refuseOverwriting(directory: string): void {
  if (!existsSync(directory) || !statSync(directory).isDirectory()) return;
  const earlier = readdirSync(directory).find((name) => PAYLOAD_FILE_PATTERN.test(name));
  if (earlier)
    throw new UsageError(`${directory} holds ${earlier} already. Choose another --out, or add --force to overwrite.`);
}

/** Returns the function that takes the line away again. */
function showProgress(receiver: ReceiverService, seconds = Infinity): () => void {
  if (!process.stderr.isTTY) return () => undefined;
  const unsubscribe = receiver.subscribe('status', (status) => {
    const totalSeconds = Math.min(
      seconds,
      (receiver.feed.radio.info?.totalSamples ?? Infinity) / (status.source.sampleRate ?? 1),
    );
    process.stderr.write(CLEAR_LINE + progressLine(status, Number.isFinite(totalSeconds) ? totalSeconds : null));
  });
  return () => {
    unsubscribe();
    process.stderr.write(CLEAR_LINE);
  };
}

/** Warnings about the input, which the counters in the summary do not tell of. */
function collectWarnings(receiver: ReceiverService): Set<string> {
  const warnings = new Set<string>();
  receiver.subscribe('events', ({ type, level, message }) => {
    if (level === 'warn' && !type.endsWith('lost') && warnings.size < 10) warnings.add(message);
  });
  return warnings;
}

/** None unless the user names them: decoding a file asks no server by itself. */
async function elementsFor(config: ReceiverConfig, { orbits }: Flags, directory: string): Promise<readonly Elements[]> {
  if (orbits === undefined) return [];
  const station = stationFromFlags({ orbits, directory });
  const store = await OrbitStore.open({ ...station, norads: noradsNeededBy([config], station) });
  await store.refresh();
  for (const warning of store.warnings) process.stderr.write(`${warning}\n`);
  return store.elements;
}

/** `serve` takes several, so a second one must not silently replace the first. */
function onlySatellite(name: string, earlier?: string): string {
  if (earlier !== undefined) throw new UsageError('decode takes one --satellite. Run it once for each.');
  return name;
}

async function decode(source: string, flags: Flags): Promise<void> {
  const config = receiverFromFlags(source, flags);
  const seconds = secondsFromFlags(flags);
  const directory = String(flags.out);
  const existed = existsSync(directory);
  if (!flags.force) refuseOverwriting(directory);
  const existing = flags.force ? 'overwrite' : 'keep';
  const files = await FilesOutput.open(directory, existing, modeNamed(config.mode).gives.frameFile);
  try {
    const elements = await elementsFor(config, flags, directory);
    const samples = sourceFor(config);
    const group = { source: samples, plan: new RadioPlan(samples, [config]), configs: [config] };
    const destinations = { outputs: [files], store: new ProductFolder(directory, existing) };
    const receiver = new ReceiverService(config, new Radio(group, { daemon: false, seconds }), destinations);
    if (receiver.products) receiver.products.elements = elements;
    await run(receiver, files, flags.json === true, seconds);
  } catch (error) {
    // A command that is refused leaves nothing behind.
    if (!existed && files.fileCount === 0) await rmdir(directory).catch(() => undefined);
    throw error;
  }
}

async function run(receiver: ReceiverService, files: FilesOutput, json: boolean, seconds?: number): Promise<void> {
  const stop = stopRequested();
  const warnings = collectWarnings(receiver);
  const hideProgress = showProgress(receiver, seconds);
  const outputFailed = new Promise<void>((resolve) =>
    receiver.subscribe('status', ({ outputs }) => (outputs[0].error ?? receiver.products?.error) && resolve()),
  );
  const interrupted = await Promise.race([
    receiver.feed.radio
      .start()
      .then(() => receiver.done)
      .then(() => false),
    stop.then(() => true),
    outputFailed,
  ]).finally(async () => {
    await receiver.stop();
    hideProgress();
  });

  const status = receiver.status();
  const failure = status.error ?? status.outputs[0].error ?? receiver.products?.error ?? null;
  const found = status.sync.acquisitions > 0 || status.payloadBytes > 0;
  if (json) process.stdout.write(`${JSON.stringify(status, null, 2)}\n`);
  else if (found) process.stdout.write(summary(status, files.fileCount));
  if (failure !== null) throw new Error(failure);
  const explanation = found ? '' : await receiver.feed.explain();
  const remarks = [...new Set([...warnings, ...status.warnings])].filter(
    (warning) => found || !explanation.includes(warning),
  );
  if (found && !json && status.pictures?.written === 0 && status.pictures.filesWritten === 0)
    remarks.push(`No picture came of these frames. They are too few, or they are not ${status.modeTitle}.`);
  const nothingFound = found ? [] : [`Read ${status.source.description}.`, explanation];
  for (const line of [...remarks, ...nothingFound]) process.stderr.write(`${line}\n`);
  if (!found && !interrupted) process.exitCode = EXIT.noSignal;
}

export function addDecode(program: Command): void {
  const command = program
    .command('decode')
    .description('decode a recording, a pipe or a radio into files')
    .argument('<source>', SOURCE_HELP)
    .requiredOption('--out <directory>', 'where the files go')
    .option('--satellite <name>', 'a name from "phaselock satellites", which gives the mode', onlySatellite)
    .option('--orbits <file>', "orbital elements, which put a Meteor's picture north up and give it coastlines")
    .option('--force', 'overwrite files that are there')
    .option('--json', 'print the final status document, and nothing else')
    .option('--seconds <seconds>', 'stop after this much signal');
  addSourceFlags(addModeFlags(command)).action(decode);
}
