import type { Command } from 'commander';
import { messageOf, UsageError } from '../common/errors.js';
import { BYTES_PER_SAMPLE } from '../common/samples.js';
import { Group } from '../common/schema.js';
import { countOf } from '../common/text.js';
import { formatHertz } from '../common/units.js';
import { readValue } from '../config/read-value.js';
import { SIMULATOR } from '../config/resolve.js';
import { SourceProperties } from '../config/schema.js';
import { createSource } from '../drivers/index.js';
import { findSigmf } from '../drivers/recordings/sigmf.js';
import type { Source, SourceInfo } from '../drivers/source.js';
import type { FileWriter } from '../service/outputs/file-writer.js';
import { SourceRunner, type SourceListener } from '../service/radios/source-runner.js';
import { stopRequested } from './exit.js';
import { addTuningFlags, asFlags, secondsFromFlags, settingsAmong, type Flags } from './flags.js';
import { SampleFile } from './sample-file.js';

/** A radio cannot wait for the disk. This rides out three seconds of a HackRF at its fastest. */
const LARGEST_BACKLOG_BYTES = 128 * 2 ** 20;
/** After a stop, a source has this long to close. */
const CLOSE_MS = 1000;

/** Puts a source's samples into a file, until there are enough or the disk fails. */
class Recorder implements SourceListener {
  readonly stopping = new AbortController();
  file: { writer: FileWriter; info: SourceInfo } | null = null;
  overruns = 0;
  private tooSlow = false;
  private bytesLeft = Infinity;

  constructor(
    private readonly source: Source,
    private readonly target: SampleFile,
    private readonly seconds = Infinity,
  ) {}

  get error(): string | null {
    const slow = `The disk cannot keep up, so ${this.target.path} ends here. Use a faster one, or a lower sample rate.`;
    return this.file?.writer.error ?? (this.tooSlow ? slow : null);
  }

  async opened(info: SourceInfo): Promise<void> {
    const description = `Recorded from ${info.description}${info.gain === null ? '' : `, gain ${info.gain}`}`;
    const started = this.source.kind === 'radio' ? new Date() : undefined;
    this.file = { writer: await this.target.create({ ...info, description, started }), info };
    this.bytesLeft = Math.round(this.seconds * info.sampleRate) * BYTES_PER_SAMPLE[info.format];
    process.stderr.write(`Recording ${info.description}.${this.seconds === Infinity ? ' Ctrl-C ends it.' : ''}\n`);
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (!this.file || this.stopping.signal.aborted) return;
    const { writer } = this.file;
    const wanted = Buffer.from(bytes.subarray(0, this.bytesLeft));
    writer.write(wanted);
    this.bytesLeft -= wanted.length;
    this.tooSlow = writer.queuedBytes > LARGEST_BACKLOG_BYTES;
    if (this.bytesLeft === 0 || this.error !== null) this.stopping.abort();
    if (this.source.kind !== 'radio') await writer.drained();
  }

  overrun(count: number): void {
    this.overruns += count;
  }

  warn(message: string): void {
    process.stderr.write(`${message}\n`);
  }

  disconnected(): void {
    // The source is not opened again: a gap in the middle of a raw file could not be seen.
  }
}

async function record(name: string, flags: Flags): Promise<void> {
  const stop = stopRequested();
  if (name === SIMULATOR) throw new UsageError('The simulator cannot be recorded. Use phaselock generate.');
  const tuning = asFlags(() =>
    readValue(Group(SourceProperties), { ...settingsAmong(flags, SourceProperties), source: name }),
  );
  const source = createSource(name);
  source.check?.(tuning);
  const inputs = source.type === 'file' ? [name, findSigmf(name)?.dataPath ?? name] : [];
  const target = new SampleFile(String(flags.out), { force: !!flags.force, describe: true, inputs });
  if (target.form === 'wav' || target.path === '-' || !target.isRegular) {
    throw new UsageError(
      `record writes a raw file with a description beside it, which ${target.path} cannot be. Give a name such as pass.sigmf-data.`,
    );
  }
  const recorder = new Recorder(source, target, secondsFromFlags(flags));
  const runner = new SourceRunner(source, tuning, { persist: false, loop: false }, recorder);
  const gaveUp = stop.then(() => {
    recorder.stopping.abort();
    return new Promise<void>((resolve) => setTimeout(resolve, CLOSE_MS));
  });
  const sourceFault = await Promise.race([runner.run(recorder.stopping.signal), gaveUp]).then(() => null, messageOf);
  if (!recorder.file) {
    if (sourceFault !== null) throw new UsageError(sourceFault);
    return;
  }
  const { writer, info } = recorder.file;
  await writer.close();
  const seconds = Number((writer.writtenBytes / BYTES_PER_SAMPLE[info.format] / info.sampleRate).toPrecision(4));
  const what = `${seconds} s of ${info.format} at ${formatHertz(info.sampleRate, 'S/s', 7)}`;
  process.stderr.write(`Wrote ${target.path} and ${target.metaPath}: ${what}.\n`);
  if (recorder.overruns > 0)
    process.stderr.write(`The radio lost samples ${countOf(recorder.overruns, 'time')}. Lower the sample rate.\n`);
  const failure = recorder.error ?? sourceFault;
  if (failure !== null) throw new Error(failure);
}

export function addRecord(program: Command): void {
  const command = program
    .command('record')
    .description("save a radio's samples, with a SigMF description beside them")
    .argument('<source>', 'hackrf[:SERIAL], rtl-sdr[:SERIAL or INDEX], rtl-tcp://HOST[:PORT], a file, or -')
    .requiredOption('--out <file>', 'where the samples go, such as pass.cu8 or pass.sigmf-data')
    .option('--force', 'overwrite files that are there')
    .option('--seconds <seconds>', 'stop after this long (default: at Ctrl-C)');
  addTuningFlags(command, 'where to tune').action(record);
}
