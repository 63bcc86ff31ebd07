import { statSync, type Stats } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { describeFileError, UsageError } from '../common/errors.js';
import type { SampleFormat } from '../common/samples.js';
import { wavHeader } from '../common/wav-header.js';
import { encodingOf, nameOf } from '../drivers/recordings/encoding.js';
import { factsOfName } from '../drivers/recordings/file-name.js';
import { dataPathOf, formatSigmf, metaPathOf, type SigmfDescription } from '../drivers/recordings/sigmf.js';
import { FileWriter } from '../service/outputs/file-writer.js';

const WAV_BITS: Partial<Record<SampleFormat, 8 | 16 | 32>> = { cu8: 8, cs16: 16, cf32: 32 };

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // Opening it will tell the user why.
    return undefined;
  }
}

/** The file of samples that `generate` or `record` writes. Its name chooses the form. */
export class SampleFile {
  readonly form: 'raw' | 'wav' | 'sigmf';
  readonly path: string;
  /** Null if no SigMF description is written. */
  readonly metaPath: string | null;
  /** False for a device or a named pipe. */
  readonly isRegular: boolean;

  /** Refuses at once to overwrite, but creates nothing yet. */
  constructor(out: string, { force, describe, inputs }: { force: boolean; describe: boolean; inputs: string[] }) {
    const sigmf = /\.sigmf(-meta|-data)?$/i.exec(out);
    this.form = sigmf ? 'sigmf' : /\.wav$/i.test(out) ? 'wav' : 'raw';
    this.path = sigmf ? dataPathOf(`${out.slice(0, sigmf.index)}.sigmf-meta`) : out;
    this.metaPath = sigmf || describe ? metaPathOf(this.path) : null;
    const existing = statOf(this.path);
    if (existing?.isDirectory()) throw new UsageError(`Cannot create ${this.path}: it is a folder. Name a file.`);
    this.isRegular = existing?.isFile() ?? true;
    for (const path of [this.path, this.metaPath]) {
      const stats = path === null ? undefined : statOf(path);
      if (!stats?.isFile()) continue;
      if (inputs.map(statOf).some((input) => input?.dev === stats.dev && input.ino === stats.ino))
        throw new UsageError(`${path} is also being read. Choose another --out.`);
      if (!force) throw new UsageError(`${path} is there already. Choose another --out, or add --force to overwrite.`);
    }
  }

  /** Throws a UsageError if the file cannot hold this format, or its name would mislead whoever reads it. */
  checkFormat(format: SampleFormat): void {
    const named = factsOfName(this.path).encoding;
    if (named && nameOf(named) !== nameOf(encodingOf(format))) {
      const fix = format === 'rf32' ? '.sigmf-data' : `.${format}`;
      throw new UsageError(
        `The name ${this.path} says ${nameOf(named)}, but the samples are ${format}. End it in ${fix}.`,
      );
    }
    if (this.form === 'wav' && !WAV_BITS[format])
      throw new UsageError(`A WAV file cannot hold ${format}. Give --format cu8, cs16 or cf32.`);
  }

  /** The description comes first, so that a recording that is killed can still be read. */
  async create(about: SigmfDescription): Promise<FileWriter> {
    const { path, metaPath } = this;
    const { format, sampleRate } = about;
    this.checkFormat(format);
    const write = (target: string, text: string): Promise<void> =>
      writeFile(target, text).catch((error: unknown) => {
        throw new UsageError(describeFileError('create', target, error));
      });
    if (this.isRegular) await write(path, '');
    if (metaPath !== null) await write(metaPath, formatSigmf(path, about));
    const layout = { channels: 2, sampleRate, bits: WAV_BITS[format] };
    const header = (dataBytes?: number): Buffer => wavHeader(layout, dataBytes);
    const writer = new FileWriter(path, 'overwrite', this.form === 'wav' ? header : undefined, Infinity);
    writer.write(new Uint8Array(0));
    return writer;
  }
}
