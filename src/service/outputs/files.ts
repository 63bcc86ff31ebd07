import { access, constants, mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { describeFileError, UsageError } from '../../common/errors.js';
import { frameRecord } from '../../common/frame-record.js';
import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import { wavHeader } from '../../common/wav-header.js';
import type { FrameFile } from '../../pipeline/mode.js';
import type { StreamChunk } from '../protocol.js';
import { FileWriter, type ExistingFiles, type FileHeader } from './file-writer.js';
import type { Output } from './output.js';

/** The names that this output uses. */
export const PAYLOAD_FILE_PATTERN = /^(ch\d\d[ab]?(-\d+)?\.wav|ts-[0-9a-f]{4}(-\d+)?\.ts|frames(-\d+)?\.(jsonl|cadu))$/;

const BUSY_BYTES = 4 * 2 ** 20;
const LARGEST_BACKLOG_BYTES = 64 * 2 ** 20;

/** A file for each audio programme and transport stream, and one for the frames. Each is made when it is first needed. */
export class FilesOutput implements Output {
  private readonly writers = new Map<string, FileWriter>();
  private readonly encodeFrame: ((frame: Uint8Array) => Uint8Array) | undefined;
  private tooSlow = false;

  static async open(directory: string, existing: ExistingFiles, frameFile?: FrameFile | null): Promise<FilesOutput> {
    try {
      await mkdir(directory, { recursive: true });
      await access(directory, constants.W_OK);
    } catch (error) {
      throw new UsageError(describeFileError('create', directory, error));
    }
    return new FilesOutput(directory, existing, frameFile);
  }

  private constructor(
    private readonly directory: string,
    private readonly existing: ExistingFiles,
    private readonly frameFile?: FrameFile | null,
  ) {
    this.encodeFrame = frameFile?.createEncoder();
  }

  get fileCount(): number {
    return this.writers.size;
  }

  chunk({ stream: { kind, id, audio }, bytes }: StreamChunk): void {
    if (audio) this.write(`ch${id}.wav`, bytes, (dataBytes) => wavHeader(audio, dataBytes));
    else if (kind === 'ts') this.write(`ts-${id}.ts`, bytes);
  }

  frame(frame: DecodedFrame): void {
    const { frameFile, encodeFrame } = this;
    if (frameFile && encodeFrame) this.write(frameFile.name, encodeFrame(frame.bytes));
    else if (frameFile !== null) this.write('frames.jsonl', Buffer.from(`${JSON.stringify(frameRecord(frame))}\n`));
  }

  async ready(): Promise<void> {
    if (this.sum('queuedBytes') > BUSY_BYTES)
      await Promise.all([...this.writers.values()].map((writer) => writer.drained()));
  }

  status(): OutputStatus {
    return { type: 'files', target: this.directory, bytes: this.sum('writtenBytes'), error: this.error() };
  }

  async close(): Promise<void> {
    await Promise.all([...this.writers.values()].map((writer) => writer.close()));
  }

  private write(name: string, bytes: Uint8Array, header?: FileHeader): void {
    this.tooSlow ||= this.sum('queuedBytes') > LARGEST_BACKLOG_BYTES;
    if (this.error() !== null) return;
    const writer = this.writers.get(name) ?? new FileWriter(join(this.directory, name), this.existing, header);
    this.writers.set(name, writer);
    writer.write(bytes);
  }

  /** A fault in one file stops them all, so that they do not fight over the last of the disk. */
  private error(): string | null {
    for (const { error } of this.writers.values()) if (error !== null) return error;
    return this.tooSlow
      ? `Writing to ${this.directory} has stopped, because the disk cannot keep up. Use a faster one.`
      : null;
  }

  private sum(counter: 'queuedBytes' | 'writtenBytes'): number {
    let sum = 0;
    for (const writer of this.writers.values()) sum += writer[counter];
    return sum;
  }
}
