import { closeSync, openSync, readSync } from 'node:fs';
import { describeFileError, UsageError } from './errors.js';

const READ_BYTES = 64 * 1024;

/**
 * Text as any editor saves it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending. Bytes of a
 * legacy code page become U+FFFD, which is harmless in a comment and can be refused elsewhere.
 */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const decoder = new TextDecoder(isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8');
  return decoder
    .decode(bytes)
    .replace(/\r+\n?/g, (ending) => (ending.endsWith('\n') ? '\n' : '\n'.repeat(ending.length)));
}

/** Reads no further than `mostBytes`, so that a recording named by mistake is refused at once. */
export function readTextFile(path: string, mostBytes: number, kind: string): string {
  const pieces: Buffer[] = [];
  let [descriptor, length] = [-1, 0];
  try {
    descriptor = openSync(path, 'r');
    for (let count = 1; count > 0 && length <= mostBytes; length += count) {
      const piece = Buffer.allocUnsafe(READ_BYTES);
      count = readSync(descriptor, piece);
      pieces.push(piece.subarray(0, count));
    }
  } catch (error) {
    throw new UsageError(describeFileError('read', path, error));
  } finally {
    if (descriptor >= 0) closeSync(descriptor);
  }
  if (length > mostBytes)
    throw new UsageError(`${path} is over ${mostBytes / 2 ** 20} MiB, too large for ${kind}. Check the path.`);
  return decodeText(Buffer.concat(pieces));
}
