import { parse } from 'node:path';
import { UsageError } from '../../../common/errors.js';
import { clamp } from '../../../common/units.js';
import type { Planar } from '../../dsp/planar.js';
import { parityOf } from '../../fec/bits.js';
import { resampled } from '../../transmit/resampler.js';
import { mapEighths, type AudioInput, type Transmitter } from '../../transmit/transmitter.js';
import { encodeName } from './characters.js';
import * as format from './format.js';
import { FrameEncoder } from './frame-encoder.js';
import { scaleWord } from './scale-factors.js';

const { GROUP_FRAMES, MONO_CHANNELS, SERVICE_WORD_BITS, SCALE_WORD_BITS, TYPE_SUPERFRAMES } = format;

/** A programme at 32 kHz. */
export interface ProgrammeSource extends Pick<AudioInput, 'name' | 'channels' | 'read'> {
  programmeType: number;
  music: boolean;
  /** The 22 bits to send beside each group of 64 samples. */
  nextData?(): number;
}

interface Group {
  /** For each mono channel, 64 samples. */
  samples: Int16Array;
  shifts: Uint8Array;
}

const GROUPS_A_CYCLE = format.SERVICE_FRAMES_A_SUPERFRAME * format.SUPERFRAMES_A_CYCLE;
/** Files start after this many groups of silence, 64 ms, by when a receiver has locked. */
export const LEAD_IN_GROUPS = 32;
const LEAD_OUT_GROUPS = 4;

export function programmeOfFile(input: AudioInput): ProgrammeSource {
  if (input.channels > 2)
    throw new UsageError(
      `${input.name} has ${input.channels} channels, and a DSR programme has one or two. Mix it down first.`,
    );
  const audio = resampled(input, format.AUDIO_RATE);
  return {
    name: parse(input.name).name,
    programmeType: 0,
    music: true,
    channels: input.channels,
    read: (target) => audio.read(target),
  };
}

/** Gives each programme its first mono channel: stereo takes a whole channel, mono the next free half. */
function placeProgrammes(programmes: ProgrammeSource[]): number[] {
  const taken = new Array<boolean>(MONO_CHANNELS).fill(false);
  return programmes.map(({ name, channels }) => {
    const first = taken.findIndex((_, at) => at % channels === 0 && !taken[at] && !taken[at + channels - 1]);
    if (first < 0)
      throw new UsageError(
        `There is no room for ${name}: DSR carries 16 stereo or 32 mono programmes. Give fewer inputs.`,
      );
    taken.fill(true, first, first + channels);
    return first;
  });
}

/** Sends one group of 64 frames at a time. A group starts where the scale factor frames do, after the service word. */
export class DsrTransmitter implements Transmitter {
  private readonly encoder = new FrameEncoder();
  private readonly places: number[];
  /** For each superframe of the cycle, a byte for each mono channel. */
  private readonly serviceBytes = Array.from({ length: format.SUPERFRAMES_A_CYCLE }, (_, superframe) =>
    new Uint8Array(MONO_CHANNELS).fill(superframe > TYPE_SUPERFRAMES ? 0x20 : 0),
  );
  /** The group to send now, and the two after it. */
  private readonly groups: Group[] = Array.from({ length: 3 }, () => ({
    samples: new Int16Array(MONO_CHANNELS * GROUP_FRAMES),
    shifts: new Uint8Array(MONO_CHANNELS),
  }));
  private readonly audio = new Float32Array(2 * GROUP_FRAMES);
  private readonly frameSamples = new Int16Array(MONO_CHANNELS);
  private readonly information = new Uint16Array(GROUP_FRAMES);
  private readonly eighths = new Uint8Array(GROUP_FRAMES * format.FRAME_BITS);
  private readonly symbols: Planar = {
    i: new Float32Array(this.eighths.length),
    q: new Float32Array(this.eighths.length),
  };
  private groupsSent = 0;
  private lastHeardGroup = 0;

  constructor(
    private readonly programmes: ProgrammeSource[],
    private readonly leadInGroups = 0,
  ) {
    this.places = placeProgrammes(programmes);
    programmes.forEach((programme, index) => this.describe(programme, this.places[index]));
  }

  next(): Planar | null {
    // However short the audio, a receiver needs a whole cycle to learn the channel list.
    if (this.groupsSent > Math.max(this.lastHeardGroup + LEAD_OUT_GROUPS, LEAD_IN_GROUPS + GROUPS_A_CYCLE)) return null;
    this.groups.push(...this.groups.splice(0, 1));
    const [{ samples, shifts }, , ahead] = this.groups;
    this.readAudio(ahead);
    this.writeInformation(ahead.shifts);
    for (let frame = 0; frame < GROUP_FRAMES; frame++) {
      for (let channel = 0; channel < MONO_CHANNELS; channel++)
        this.frameSamples[channel] = (samples[channel * GROUP_FRAMES + frame] << shifts[channel]) >> 2;
      const serviceBit = this.serviceBit((this.groupsSent % GROUPS_A_CYCLE) * GROUP_FRAMES + SERVICE_WORD_BITS + frame);
      this.encoder.encode(
        this.frameSamples,
        this.information[frame],
        serviceBit,
        this.eighths,
        frame * format.FRAME_BITS,
      );
    }
    this.groupsSent++;
    mapEighths(this.eighths, this.symbols);
    return this.symbols;
  }

  private describe({ name, programmeType, music, channels }: ProgrammeSource, first: number): void {
    for (let side = 0; side < channels; side++) {
      const type = side === 0 ? (programmeType << 4) | (music ? 8 : 0) | (format.MONO_OR_LEFT << 1) : format.RIGHT << 1;
      for (let superframe = 0; superframe < TYPE_SUPERFRAMES; superframe++)
        this.serviceBytes[superframe][first + side] = type | parityOf(type);
      encodeName(name).forEach((code, place) => (this.serviceBytes[TYPE_SUPERFRAMES + 1 + place][first + side] = code));
    }
  }

  private readAudio({ samples, shifts }: Group): void {
    if (this.groupsSent < this.leadInGroups) return;
    this.programmes.forEach((programme, index) => {
      const { channels } = programme;
      const audio = this.audio.subarray(0, channels * GROUP_FRAMES);
      const count = programme.read(audio);
      audio.fill(0, count);
      if (count > 0) this.lastHeardGroup = this.groupsSent;
      for (let side = 0, channel = this.places[index]; side < channels; side++, channel++) {
        let bitsUsed = 0;
        for (let frame = 0; frame < GROUP_FRAMES; frame++) {
          const sample = clamp(Math.round(32768 * audio[frame * channels + side]), -32768, 32767) | 0;
          samples[channel * GROUP_FRAMES + frame] = sample;
          bitsUsed |= sample ^ (sample >> 31);
        }
        shifts[channel] = Math.min(7, Math.clz32(bitsUsed) - 17);
      }
    });
  }

  private writeInformation(shifts: Uint8Array): void {
    const put = (channel: number, start: number, value: number, width: number): void => {
      for (let bit = 0; bit < width; bit++)
        this.information[start + bit] |= ((value >> (width - 1 - bit)) & 1) << channel;
    };
    this.information.fill(0);
    for (let channel = 0; channel < format.STEREO_CHANNELS; channel++) {
      const word = scaleWord((shifts[2 * channel] << 3) | shifts[2 * channel + 1]);
      for (let copy = 0; copy < 3; copy++) put(channel, copy * SCALE_WORD_BITS, word, SCALE_WORD_BITS);
    }
    this.programmes.forEach((programme, index) => {
      if (programme.nextData)
        put(this.places[index] >> 1, 3 * SCALE_WORD_BITS, programme.nextData(), format.PROGRAMME_DATA_BITS);
    });
  }

  /** `index` counts bits from the start of a cycle. */
  private serviceBit(index: number): number {
    const [serviceFrame, bit] = [Math.floor(index / GROUP_FRAMES) % GROUPS_A_CYCLE, index % GROUP_FRAMES];
    const [superframe, frame] = [serviceFrame >> 3, serviceFrame & 7];
    if (bit < SERVICE_WORD_BITS)
      return (
        ((frame === 0 ? format.FIRST_SERVICE_WORD : format.OTHER_SERVICE_WORD) >> (SERVICE_WORD_BITS - 1 - bit)) & 1
      );
    const byte = (bit - SERVICE_WORD_BITS) >> 3;
    return byte < 4 ? (this.serviceBytes[superframe][4 * frame + byte] >> (7 - (bit & 7))) & 1 : 0;
  }
}
