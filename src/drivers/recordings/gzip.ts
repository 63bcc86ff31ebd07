import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { codeOf, messageOf } from '../../common/errors.js';
import { DerivedReader, type ByteReader } from '../byte-reader.js';
import { cutShort, type FormContext } from './form.js';

/** Deflate can grow a thousandfold, so this is at most 32 MiB. */
const SLICE_BYTES = 32 * 1024;
const TRAILER_BYTES = 8;

/** The magic number, the method, and flags with their reserved bits clear (RFC 1952). */
export function isGzip(start: Buffer): boolean {
  return start.length >= 4 && start.readUIntBE(0, 3) === 0x1f8b08 && start[3] < 0x20;
}

async function* inflate(reader: ByteReader, { name, warn }: FormContext): AsyncGenerator<Buffer> {
  const inflated: Buffer[] = [];
  const stream = createGunzip().on('data', (bytes: Buffer) => inflated.push(bytes));
  // zlib does not call back a write that fails.
  let written = (): void => undefined;
  stream.on('close', () => written());
  const ended = finished(stream, { writable: false }).then(
    () => null,
    (error: unknown) => error,
  );
  try {
    while (stream.readable) {
      const slice = await reader.next(SLICE_BYTES);
      if (slice.length === 0) break;
      // A write that fails loses its output, so the checksum at the end goes by itself.
      const split = slice.length < SLICE_BYTES ? Math.max(0, slice.length - TRAILER_BYTES) : slice.length;
      for (const part of [slice.subarray(0, split), slice.subarray(split)])
        if (part.length > 0 && stream.readable)
          await new Promise<void>((resolve) => stream.write(part, (written = () => resolve())));
      yield Buffer.concat(inflated.splice(0));
    }
    stream.end();
    const error = await ended;
    yield* inflated;
    if (codeOf(error) === 'Z_BUF_ERROR') warn(cutShort(name, 'gzip stream'));
    else if (error)
      warn(
        `${name} is damaged: gzip reports "${messageOf(error)}", and is read up to there. Copy or download it again.`,
      );
  } finally {
    stream.destroy();
  }
}

export function gunzip(reader: ByteReader, context: FormContext): ByteReader {
  return new DerivedReader(reader, inflate(reader, context));
}
