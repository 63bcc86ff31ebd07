import { openSync, readSync } from 'node:fs';
import { describeFileError, UsageError } from '../common/errors.js';
import { FileReader, openReader } from '../drivers/byte-reader.js';
import { frameBytes, toFloats } from '../drivers/recordings/encoding.js';
import { readWavHeader } from '../drivers/recordings/wav.js';
import type { Mode } from '../pipeline/mode.js';
import type { AudioInput, ByteInput, TransmitterContext } from '../pipeline/transmit/transmitter.js';
import { readRaster } from '../service/archive/image-codec.js';
import { statOf } from './sample-file.js';

const [LOWEST_AUDIO_RATE, HIGHEST_AUDIO_RATE] = [1000, 768_000];

/** Fills `target` but at the end of the file. A null position reads on from where the last read ended. */
function fill(name: string, descriptor: number, target: Uint8Array, position: number | null): number {
  let filled = 0;
  try {
    for (let count = 1; count > 0 && filled < target.length; filled += count)
      count = readSync(
        descriptor,
        target,
        filled,
        target.length - filled,
        position === null ? null : position + filled,
      );
  } catch (error) {
    throw new UsageError(describeFileError('read', name, error));
  }
  return filled;
}

function openBytes(name: string): ByteInput {
  if (statOf(name)?.isDirectory()) throw new UsageError(`Cannot read ${name}: it is a folder. Name a file.`);
  try {
    const descriptor = name === '-' ? 0 : openSync(name, 'r');
    return { name, read: (target) => fill(name, descriptor, target, null) };
  } catch (error) {
    throw new UsageError(describeFileError('read', name, error));
  }
}

async function openAudio(name: string): Promise<AudioInput> {
  const file = await openReader(name);
  if (!(file instanceof FileReader) || file.size === null)
    throw new UsageError(`${name} is not a regular file. Save the audio as a WAV file first.`);
  const { encoding, sampleRate, dataBytes } = await readWavHeader(file, name);
  if (sampleRate < LOWEST_AUDIO_RATE || sampleRate > HIGHEST_AUDIO_RATE)
    throw new UsageError(`${name} has ${sampleRate} samples a second, which is not audio. Give 1 to 768 kHz.`);
  const { type, channels } = encoding;
  const bytesInFrame = frameBytes(encoding);
  const end = file.position + dataBytes;
  let { position } = file;
  const read = (target: Float32Array): number => {
    const bytes = Buffer.allocUnsafe(Math.min(Math.floor(target.length / channels) * bytesInFrame, end - position));
    const frames = Math.floor(fill(name, file.descriptor, bytes, position) / bytesInFrame);
    position += frames * bytesInFrame;
    toFloats(type, bytes, target.subarray(0, frames * channels));
    return frames * channels;
  };
  return { name, channels, sampleRate, read };
}

/** Opens the files as what the mode takes. They stay open until the command ends. */
export async function openInputs(
  mode: Mode,
  paths: string[],
): Promise<Pick<TransmitterContext, 'audio' | 'files' | 'pictures'>> {
  if (mode.input.kind === 'bytes') return { audio: [], files: paths.map(openBytes), pictures: [] };
  if (mode.input.kind === 'picture')
    return { audio: [], files: [], pictures: await Promise.all(paths.map(readRaster)) };
  const audio: AudioInput[] = [];
  for (const path of paths) audio.push(await openAudio(path));
  return { audio, files: [], pictures: [] };
}
