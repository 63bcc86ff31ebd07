export const WAV_HEADER_BYTES = 44;

export interface WavLayout {
  channels: number;
  sampleRate: number;
  /** 32 means floating point. Default 16. */
  bits?: 8 | 16 | 32;
}

const PCM = 1;
const FLOAT = 3;
const UNKNOWN_LENGTH = 0xffffffff;

/** Without `dataBytes` the header says "length unknown", and players read to the end of the stream or file. */
export function wavHeader({ channels, sampleRate, bits = 16 }: WavLayout, dataBytes = Infinity): Buffer {
  const header = Buffer.alloc(WAV_HEADER_BYTES);
  const frameBytes = (channels * bits) / 8;
  header.write('RIFF', 0);
  header.writeUInt32LE(Math.min(UNKNOWN_LENGTH, dataBytes + WAV_HEADER_BYTES - 8), 4);
  header.write('WAVEfmt ', 8);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(bits === 32 ? FLOAT : PCM, 20);
  header.writeUInt16LE(channels, 22);
  header.writeUInt32LE(Math.round(sampleRate), 24);
  header.writeUInt32LE((Math.round(sampleRate) * frameBytes) % 2 ** 32, 28);
  header.writeUInt16LE(frameBytes, 32);
  header.writeUInt16LE(bits, 34);
  header.write('data', 36);
  header.writeUInt32LE(Math.min(UNKNOWN_LENGTH, dataBytes), 40);
  return header;
}
