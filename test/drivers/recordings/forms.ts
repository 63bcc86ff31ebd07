// Recordings built byte by byte from the formats' own rules, without the code under test.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSource } from '../../../src/drivers/index.js';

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

/** Writes the files, and gives the path of the first. */
export function save(folder, files) {
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return join(folder, Object.keys(files)[0]);
}

/** Opens a source, and reads all its samples. */
export async function readAll(path, tuning = {}) {
  const source = createSource(path);
  try {
    const info = await source.open(tuning);
    const pieces = [];
    await source.stream({ write: async (bytes) => void pieces.push(Buffer.from(bytes)) }, new AbortController().signal);
    return { ...info, bytes: Buffer.concat(pieces) };
  } finally {
    await source.close();
  }
}
