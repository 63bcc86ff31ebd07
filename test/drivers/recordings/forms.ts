// Recordings built byte by byte from the formats' own rules, without the code under test.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Recording } from '../../../src/drivers/recordings/recording.js';
import { scratchFolder } from '../../support/cli.js';

/** Signed 8-bit values in a wider or differently signed type. Nothing is lost. */
export function widen(values, type, order = 'LE') {
  const width = Number(type.slice(1)) / 8;
  const bytes = Buffer.alloc(values.length * width);
  values.forEach((value, n) => {
    if (type === 'u8') bytes[n] = value + 128;
    else if (type[0] === 's') bytes[`writeInt${order}`](value * 256 ** (width - 1), n * width, width);
    else bytes[`write${width === 4 ? 'Float' : 'Double'}${order}`](value / 128, n * width);
  });
  return bytes;
}

export function fields(...pairs) {
  return Buffer.concat(
    pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, width);
    }),
  );
}

export const chunk = (id, body, length = body.length) =>
  Buffer.concat([Buffer.from(id), fields([4, length]), body, Buffer.alloc(body.length % 2)]);

export const riff = (chunks, magic = 'RIFF') =>
  Buffer.concat([Buffer.from(`${magic}\xff\xff\xff\xffWAVE`, 'latin1'), ...chunks]);

export function formatChunk({ type = 's16', channels = 2, rate = 48000, extensible = false, ...wrong } = {}) {
  const bits = Number(type.slice(1));
  const { tag = type[0] === 'f' ? 3 : 1, align = (channels * bits) / 8, byteRate = rate * align } = wrong;
  const plain = fields([2, extensible ? 0xfffe : tag], [2, channels], [4, rate], [4, byteRate], [2, align], [2, bits]);
  const guid = Buffer.from('000000001000800000aa00389b71', 'hex');
  return chunk('fmt ', extensible ? Buffer.concat([plain, fields([2, 22], [2, bits], [4, 3], [2, tag]), guid]) : plain);
}

export const wav = (values, layout = {}) =>
  riff([formatChunk(layout), chunk('data', widen(values, layout.type ?? 's16'))]);

export const sigmfMeta = (datatype, rate, global = {}, captures = [{ 'core:sample_start': 0 }]) =>
  JSON.stringify({ global: { 'core:datatype': datatype, 'core:sample_rate': rate, ...global }, captures });

export function sdriq(values, { rate = 48000, bits = 24, frequency = 435.8e6 } = {}) {
  const header = fields([4, rate], [8, frequency], [8, 1767268800000], [4, bits], [4, 0]);
  const samples = bits === 16 ? widen(values, 's16') : Buffer.from(Int32Array.from(values, (v) => v << 16).buffer);
  return Buffer.concat([header, fields([4, crc32(header)]), samples]);
}

/** Made by the system's tar, with the files in the order given. */
export function tar(files, format = 'pax') {
  const folder = scratchFolder();
  save(folder, files);
  return execFileSync('tar', ['-c', `--format=${format}`, '-C', folder, ...Object.keys(files)], { maxBuffer: 1e8 });
}

function bitwiseCrc(bytes, bits, polynomial) {
  let register = 0;
  for (const byte of bytes) {
    register ^= byte << (bits - 8);
    for (let n = 0; n < 8; n++) register = ((register << 1) ^ (register >> (bits - 1) ? polynomial : 0)) % 2 ** bits;
  }
  return register;
}

/** Mono, in verbatim frames of 16 bits that leave the rate and the width to the stream's header (RFC 9639). */
export function flac(values, rate = 48000, blockSize = 1000) {
  const info = Buffer.alloc(34);
  info.writeUInt32BE(blockSize * 0x10001);
  info.writeBigUInt64BE((BigInt(rate) << 44n) | (15n << 36n) | BigInt(values.length), 10);
  const frames = [];
  for (let at = 0; at < values.length; at += blockSize) {
    const block = values.slice(at, at + blockSize);
    const size = [(block.length - 1) >> 8, (block.length - 1) & 255];
    const header = [0xff, 0xf8, 0x70, 0, ...Buffer.from(String.fromCodePoint(at / blockSize)), ...size];
    const body = Buffer.concat([Buffer.of(...header, bitwiseCrc(header, 8, 7), 2), widen(block, 's16', 'BE')]);
    frames.push(body, fields([2, bitwiseCrc(body, 16, 0x8005)]).reverse());
  }
  return Buffer.concat([Buffer.from('fLaC\x80\0\0\x22', 'latin1'), info, ...frames]);
}

export function namedPipe(name) {
  const path = join(scratchFolder(), name);
  execFileSync('mkfifo', [path]);
  return path;
}

/** Writes the files, and gives the path of the first. */
export function save(folder, files) {
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return join(folder, Object.keys(files)[0]);
}

/** Opens a source, and reads all its samples. */
export async function readAll(path, tuning = {}) {
  const source = new Recording(path);
  try {
    const info = await source.open(tuning);
    const pieces = [];
    const warnings = [];
    const sink = { write: async (bytes) => void pieces.push(Buffer.from(bytes)), warn: (text) => warnings.push(text) };
    await source.stream(sink, new AbortController().signal);
    return { ...info, warnings, bytes: Buffer.concat(pieces) };
  } finally {
    await source.close();
  }
}
