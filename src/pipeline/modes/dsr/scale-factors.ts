import { countOnes } from '../../fec/bits.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import { audioKernels, UNIT_GAIN, type AudioKernels } from './audio-kernels.js';
import {
  ALL_CHANNELS,
  GROUP_FRAMES,
  MONO_CHANNELS,
  PROGRAMME_DATA_BITS,
  SCALE_CODE,
  SCALE_WORD_BITS,
  STEREO_CHANNELS,
} from './format.js';

/** Both shifts of a channel, six bits, with their parity. */
export function scaleWord(shifts: number): number {
  return (shifts << SCALE_CODE.parityBits) | SCALE_CODE.extendParity(0, shifts, 6);
}

const CODE_WORDS = Array.from({ length: 64 }, (_, shifts) => scaleWord(shifts));
/** The error pattern for each syndrome, or −1 if that takes more than two errors. */
const CORRECTIONS = new Int16Array(2 ** SCALE_CODE.parityBits).fill(-1, 1);
SCALE_CODE.forEachErrorPattern(2, (syndrome, places) => {
  CORRECTIONS[syndrome] = places.reduce((pattern, place) => pattern | (1 << (SCALE_WORD_BITS - 1 - place)), 0);
});
/** Of the 42 bits. Random bits often correct to some word, but then lie about 14 from it. */
const MOST_DISAGREEMENT = 9;

/** The six bits of shifts that three copies stand for, or −1. */
export function decodeShifts(first: number, second: number, third: number): number {
  const majority = (first & second) | (first & third) | (second & third);
  const correction = CORRECTIONS[majority ^ CODE_WORDS[majority >> SCALE_CODE.parityBits]];
  if (correction < 0) return -1;
  const word = majority ^ correction;
  return countOnes(first ^ word) + countOnes(second ^ word) + countOnes(third ^ word) > MOST_DISAGREEMENT
    ? -1
    : word >> SCALE_CODE.parityBits;
}

interface GroupScales {
  /** For each mono channel, what undoes its shift. */
  gains: Int16Array;
  gainsAddress: Address;
  /** Bit c is set if stereo channel c + 1 has no usable shifts. */
  unknown: number;
}

/** Reads the channels' information bits, and gives each group of frames the shifts that were sent two groups before. */
export class ScaleFactors {
  /** The last 22 programme bits of each stereo channel. */
  readonly programmeData = new Uint32Array(STEREO_CHANNELS);
  private readonly kernels: AudioKernels;
  /** A word for each frame, the last first, with a bit for each channel. */
  private readonly bits: Uint16Array;
  /** For each channel its 64 bits as two words, the lower first. The first frame's bit is the highest. */
  private readonly words: Int32Array;
  /** For this group of frames, the next, and the one after. */
  private readonly groups: GroupScales[];
  private gathered = 0;
  private failedBefore = ALL_CHANNELS;

  constructor(workspace: Workspace) {
    this.kernels = audioKernels(workspace);
    this.bits = workspace.allocate(Uint16Array, GROUP_FRAMES);
    this.words = workspace.allocate(Int32Array, 2 * STEREO_CHANNELS);
    this.groups = Array.from({ length: 3 }, () => {
      const gains = workspace.allocate(Int16Array, MONO_CHANNELS).fill(UNIT_GAIN);
      return { gains, gainsAddress: addressOf(gains), unknown: ALL_CHANNELS };
    });
  }

  get current(): GroupScales {
    return this.groups[0];
  }

  /** `position` is the frame's place in its group. Returns true when that completes a group. */
  push(informationBits: number, position: number): boolean {
    if (position === 0) {
      this.groups.push(...this.groups.splice(0, 1));
      this.groups[2].unknown = ALL_CHANNELS;
      this.gathered = 0;
    }
    this.bits[GROUP_FRAMES - 1 - position] = informationBits;
    if (++this.gathered !== GROUP_FRAMES || position !== GROUP_FRAMES - 1) return false;
    this.decode(this.groups[2], this.groups[1]);
    return true;
  }

  clear(): void {
    for (const group of this.groups) group.unknown = ALL_CHANNELS;
    this.failedBefore = ALL_CHANNELS;
    this.gathered = 0;
  }

  private decode(group: GroupScales, before: GroupScales): void {
    this.kernels.transposeBits(addressOf(this.bits), addressOf(this.words));
    let failed = 0;
    for (let channel = 0; channel < STEREO_CHANNELS; channel++) {
      const copy = (index: number): number => this.field(channel, index * SCALE_WORD_BITS, SCALE_WORD_BITS);
      const shifts = decodeShifts(copy(0), copy(1), copy(2));
      if (shifts < 0) failed |= 1 << channel;
      // Levels change slowly, so the shifts before are a fair guess, once.
      group.gains[2 * channel] = shifts < 0 ? before.gains[2 * channel] : UNIT_GAIN >> (shifts >> 3);
      group.gains[2 * channel + 1] = shifts < 0 ? before.gains[2 * channel + 1] : UNIT_GAIN >> (shifts & 7);
      this.programmeData[channel] = this.field(channel, 3 * SCALE_WORD_BITS, PROGRAMME_DATA_BITS);
    }
    group.unknown = failed & this.failedBefore;
    this.failedBefore = failed;
  }

  private field(channel: number, start: number, width: number): number {
    const low = this.words[2 * channel];
    const high = this.words[2 * channel + 1];
    const shift = GROUP_FRAMES - start - width;
    const bits = shift >= 32 ? high >>> (shift - 32) : (low >>> shift) | ((high << 1) << (31 - shift));
    return bits & ((1 << width) - 1);
  }
}
