// Rice coding (CCSDS 121.0-B) of one line of 8-bit pixels, with the unit-delay predictor.
import { BitReader, BitWriter } from '../bit-stream.js';

const OPTION_BITS = 3;
/** One more bit then tells a run of zero blocks from the second extension. Options 1 to 6 split off 0 to 5 bits. */
const LOW_ENTROPY = 0;
const UNCODED = 7;
const SEGMENT_BLOCKS = 64;
/** The length of a run that stands for "to the end of the segment". Longer runs are sent as one more than they are. */
const REST_OF_SEGMENT = 5;

export function isBlockSize(pixels: number): boolean {
  return pixels >= 2 && pixels <= 64 && pixels % 2 === 0;
}

let residuals = new Int32Array(0);

/** Fills `line`. False if the bytes are not such a line, and `line` is then of no use. */
export function decodeRiceLine(bytes: Uint8Array, blockPixels: number, line: Uint8Array): boolean {
  const total = Math.ceil(line.length / blockPixels) * blockPixels;
  if (residuals.length < total) residuals = new Int32Array(total);
  const mapped = residuals;
  const bits = new BitReader(bytes);
  let reference = 0;
  for (let start = 0; start < total;) {
    const option = bits.read(OPTION_BITS);
    const isSecondExtension = option === LOW_ENTROPY && bits.read(1) === 1;
    // The reference sample takes the place of the first residual.
    if (start === 0) reference = bits.read(8);
    const first = start || 1;
    let end = start + blockPixels;
    if (isSecondExtension) {
      for (let n = start; n < end; n += 2) {
        const code = bits.readUnary();
        const sum = Math.floor((Math.sqrt(8 * code + 1) - 1) / 2);
        mapped[n + 1] = code - (sum * (sum + 1)) / 2;
        mapped[n] = sum - mapped[n + 1];
      }
    } else if (option === LOW_ENTROPY) {
      const run = bits.readUnary() + 1;
      if (run === REST_OF_SEGMENT) end = segmentEnd(start, blockPixels, total);
      else end = start + blockPixels * (run > REST_OF_SEGMENT ? run - 1 : run);
      if (end > total) return false;
      mapped.fill(0, start, end);
    } else if (option === UNCODED) {
      for (let n = first; n < end; n++) mapped[n] = bits.read(8);
    } else {
      bits.readUnaryInto(mapped, first, end);
      if (option > 1) bits.appendInto(mapped, first, end, option - 1);
    }
    if (bits.overrun) return false;
    start = end;
  }
  return undoPrediction(reference, mapped, line);
}

function undoPrediction(reference: number, mapped: Int32Array, line: Uint8Array): boolean {
  let pixel = (line[0] = reference);
  for (let n = 1, length = line.length; n < length; n++) {
    const residual = mapped[n];
    if (residual <= 2 * pixel && residual <= 2 * (255 - pixel)) pixel += (residual >> 1) ^ -(residual & 1);
    else if (residual > 255) return false;
    else pixel = pixel < 128 ? residual : 255 - residual;
    line[n] = pixel;
  }
  return true;
}

/** Folds a difference into 0..255: to and fro while there is room on both sides, and then onward. */
function mapResidual(prediction: number, pixel: number): number {
  const room = Math.min(prediction, 255 - prediction);
  const size = Math.abs(pixel - prediction);
  return size > room ? room + size : 2 * size - (pixel < prediction ? 1 : 0);
}

function segmentEnd(start: number, blockPixels: number, total: number): number {
  const segmentPixels = SEGMENT_BLOCKS * blockPixels;
  return Math.min(total, start - (start % segmentPixels) + segmentPixels);
}

export function encodeRiceLine(line: Uint8Array, blockPixels: number): Uint8Array {
  const mapped = new Uint8Array(Math.ceil(line.length / blockPixels) * blockPixels);
  for (let n = 1; n < line.length; n++) mapped[n] = mapResidual(line[n - 1], line[n]);
  const bits = new BitWriter(2 * mapped.length);
  for (let start = 0; start < mapped.length;) {
    const begin = (option: number, count: number): void => {
      bits.write(option, count);
      if (start === 0) bits.write(line[0], 8);
    };
    const limit = segmentEnd(start, blockPixels, mapped.length);
    let zerosEnd = start;
    while (zerosEnd < limit && mapped[zerosEnd] === 0) zerosEnd++;
    const run = Math.floor((zerosEnd - start) / blockPixels);
    if (run > 0) {
      begin(LOW_ENTROPY << 1, OPTION_BITS + 1);
      bits.writeUnary(run < REST_OF_SEGMENT ? run - 1 : zerosEnd === limit ? REST_OF_SEGMENT - 1 : run);
    } else {
      const block = mapped.subarray(start, start + blockPixels);
      const samples = start === 0 ? block.subarray(1) : block;
      const option = shortestOption(block, samples.length);
      if (option === LOW_ENTROPY) {
        begin((LOW_ENTROPY << 1) | 1, OPTION_BITS + 1);
        for (let n = 0; n < block.length; n += 2) bits.writeUnary(pairCode(block[n], block[n + 1]));
      } else {
        begin(option, OPTION_BITS);
        const split = option === UNCODED ? 8 : option - 1;
        if (option !== UNCODED) for (const sample of samples) bits.writeUnary(sample >> split);
        for (const sample of samples) bits.write(sample, split);
      }
    }
    start += Math.max(1, run) * blockPixels;
  }
  return bits.finish();
}

function pairCode(first: number, second: number): number {
  return ((first + second) * (first + second + 1)) / 2 + second;
}

function shortestOption(block: Uint8Array, samples: number): number {
  let best = UNCODED;
  let fewestBits = 8 * samples;
  for (let option = LOW_ENTROPY; option < UNCODED; option++) {
    let length = option === LOW_ENTROPY ? 1 + block.length / 2 : samples * option;
    if (option === LOW_ENTROPY) for (let n = 0; n < block.length; n += 2) length += pairCode(block[n], block[n + 1]);
    else for (let n = 0; n < block.length; n++) length += block[n] >> (option - 1);
    if (length < fewestBits) [best, fewestBits] = [option, length];
  }
  return best;
}
