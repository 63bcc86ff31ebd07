import { existsSync, readdirSync, statSync } from 'node:fs';
import { rmdir } from 'node:fs/promises';
import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import { FilesOutput, PAYLOAD_FILE_PATTERN } from '../service/outputs/files.js';
import { ReceiverService } from '../service/receiver-service.js';
import { sourceFor } from '../service/sources.js';
import { EXIT, stopRequested } from './exit.js';
import { addModeFlags, addSourceFlags, receiverFromFlags, secondsFromFlags, SOURCE_HELP, type Flags } from './flags.js';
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
      (receiver.reception.totalSamples ?? Infinity) / (status.source.sampleRate ?? 1),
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

async function decode(source: string, flags: Flags): Promise<void> {
  const config = receiverFromFlags(source, flags);
  const seconds = secondsFromFlags(flags);
  const directory = String(flags.out);
  const existed = existsSync(directory);
  if (!flags.force) refuseOverwriting(directory);
  const files = await FilesOutput.open(directory, flags.force ? 'overwrite' : 'keep');
  try {
    const receiver = new ReceiverService(config, sourceFor(config), [files], { daemon: false, seconds });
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
    receiver.subscribe('status', ({ outputs }) => outputs[0].error !== null && resolve()),
  );
  const interrupted = await Promise.race([
    receiver.reception.started.then(() => receiver.done).then(() => false),
    stop.then(() => true),
    outputFailed,
  ]).finally(async () => {
    await receiver.stop();
    hideProgress();
  });

  const status = receiver.status();
  const failure = status.error ?? status.outputs[0].error;
  const found = status.sync.acquisitions > 0 || status.payloadBytes > 0;
  if (json) process.stdout.write(`${JSON.stringify(status, null, 2)}\n`);
  else if (found) process.stdout.write(summary(status, files.fileCount));
  if (failure !== null) throw new Error(failure);
  if (found) for (const warning of new Set([...warnings, ...status.warnings])) process.stderr.write(`${warning}\n`);
  else process.stderr.write(`${receiver.reception.explanation}\n`);
  if (!found && !interrupted) process.exitCode = EXIT.noSignal;
}

export function addDecode(program: Command): void {
  const command = program
    .command('decode')
    .description('decode a recording, a pipe or a radio into files')
    .argument('<source>', SOURCE_HELP)
    .requiredOption('--out <directory>', 'where the files go')
    .option('--force', 'overwrite files that are there')
    .option('--json', 'print the final status document, and nothing else')
    .option('--seconds <seconds>', 'stop after this much signal');
  addSourceFlags(addModeFlags(command)).action(decode);
}
