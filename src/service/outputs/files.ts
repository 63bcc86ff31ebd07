import { join, sep } from 'node:path';
import { frameRecord } from '../../common/frame-record.js';
import type { DecodedFrame } from '../../common/records.js';
import type { OutputStatus } from '../../common/status.js';
import { wavHeader } from '../../common/wav-header.js';
import type { FrameFile } from '../../pipeline/mode.js';
import type { StreamChunk } from '../protocol.js';
import { FileSet, prepareFolder } from './file-set.js';
import type { ExistingFiles } from './file-writer.js';
import type { FileHeader } from './open-file.js';
import type { Output } from './output.js';

/** The names that this output uses, and those that release 0.1 numbered with a hyphen. */
export const PAYLOAD_FILE_PATTERN =
  /^(ch\d\d[ab]?([-_]\d+)?\.wav|ts-[0-9a-f]{4}([-_]\d+)?\.ts|frames([-_]\d+)?\.(jsonl|cadu))$/;

/** A file for each audio programme and transport stream, and one for the frames. Each is made when it is first needed. */
export class FilesOutput implements Output {
  private readonly encodeFrame: ((frame: Uint8Array) => Uint8Array) | undefined;
  private readonly prefix: string;

  static async open(
    directory: string,
    existing: ExistingFiles,
    frameFile?: FrameFile | null,
    { resumes = false } = {},
  ): Promise<FilesOutput> {
    await prepareFolder(directory);
    return new FilesOutput(directory, new FileSet(directory, existing, resumes), frameFile);
  }

  private constructor(
    private readonly directory: string,
    private readonly files: FileSet,
    private readonly frameFile?: FrameFile | null,
  ) {
    this.prefix = join(directory, sep);
    this.encodeFrame = frameFile?.createEncoder();
  }

  get fileCount(): number {
    return this.files.count;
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

  reopen(): void {
    this.files.check();
  }

  ready(): Promise<void> {
    return this.files.ready();
  }

  notice(): string | null {
    return this.files.notice.text;
  }

  status(): OutputStatus {
    return { type: 'files', target: this.directory, bytes: this.files.total('writtenBytes'), error: this.files.error };
  }

  close(): Promise<void> {
    return this.files.close();
  }

  private write(name: string, bytes: Uint8Array, header?: FileHeader): void {
    this.files.write(this.prefix + name, bytes, header);
  }
}
