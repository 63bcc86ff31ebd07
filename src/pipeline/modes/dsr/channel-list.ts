import { clamp } from '../../../common/units.js';
import { parityOf } from '../../fec/bits.js';
import { decodeName } from './characters.js';
import { MONO_CHANNELS, MONO_OR_LEFT, NAME_LENGTH, RIGHT, TYPE_SUPERFRAMES } from './format.js';
import type { Cycle } from './service-cycle.js';

export interface Programme {
  /** "01", or "03a" for one half of a channel. */
  id: string;
  name: string;
  programmeType: number;
  music: boolean;
  mode: 'stereo' | 'mono';
  /** The mono channel that carries it, or its left side. */
  firstChannel: number;
}

/**
 * Votes on each bit of some bytes. A bit follows the majority until its count first reaches the limit, and from then
 * on changes only when the count reaches the other limit, so that noise cannot make it flicker.
 */
class ByteVotes {
  readonly bytes: Uint8Array;
  private readonly counts: Int8Array;
  private readonly settled: Uint8Array;

  constructor(
    length: number,
    private readonly limit: number,
  ) {
    this.bytes = new Uint8Array(length);
    this.counts = new Int8Array(8 * length);
    this.settled = new Uint8Array(8 * length);
  }

  vote(index: number, byte: number): void {
    for (let bit = 0, at = 8 * index; bit < 8; bit++, at++) {
      const count = (this.counts[at] = clamp(this.counts[at] + ((byte >> bit) & 1 ? 1 : -1), -this.limit, this.limit));
      const atLimit = Math.abs(count) === this.limit;
      if (atLimit || (!this.settled[at] && count !== 0))
        this.bytes[index] = (this.bytes[index] & ~(1 << bit)) | (count > 0 ? 1 << bit : 0);
      if (atLimit) this.settled[at] = 1;
    }
  }

  /** Lets the next votes decide at once. */
  reopen(): void {
    this.counts.fill(0);
    this.settled.fill(0);
  }
}

export function programmeId(monoChannel: number, mode: Programme['mode']): string {
  return String((monoChannel >> 1) + 1).padStart(2, '0') + (mode === 'stereo' ? '' : 'ab'[monoChannel & 1]);
}

/** The programmes on air, voted over the cycles of the service channel. */
export class ChannelList {
  /** Null until the first cycle. It is replaced only when something in it changes. */
  programmes: Programme[] | null = null;
  private readonly types = new ByteVotes(MONO_CHANNELS, TYPE_SUPERFRAMES);
  private readonly names = new ByteVotes(MONO_CHANNELS * NAME_LENGTH, 3);

  constructor() {
    this.names.bytes.fill(0x20);
  }

  vote(cycle: Cycle): void {
    cycle.forEach((bytes, superframe) => {
      const place = superframe - TYPE_SUPERFRAMES - 1;
      bytes?.forEach((byte, channel) => {
        if (superframe < TYPE_SUPERFRAMES && parityOf(byte) === 0) this.types.vote(channel, byte);
        else if (place >= 0) this.names.vote(channel * NAME_LENGTH + place, byte);
      });
    });
    const programmes = this.read();
    if (JSON.stringify(programmes) !== JSON.stringify(this.programmes)) this.programmes = programmes;
  }

  /** After a retune the list stays, so that audio comes back at once, but the first new cycle replaces it. */
  reopen(): void {
    this.types.reopen();
    this.names.reopen();
  }

  private read(): Programme[] {
    const types = this.types.bytes;
    const modeOf = (channel: number): number => (types[channel] >> 1) & 3;
    const channels = Array.from(types.keys()).filter((channel) => modeOf(channel) === MONO_OR_LEFT);
    return channels.map((channel) => {
      const mode = channel % 2 === 0 && modeOf(channel + 1) === RIGHT ? 'stereo' : 'mono';
      const name = decodeName(this.names.bytes.subarray(channel * NAME_LENGTH, (channel + 1) * NAME_LENGTH));
      return {
        id: programmeId(channel, mode),
        name,
        programmeType: types[channel] >> 4,
        music: (types[channel] & 8) !== 0,
        mode,
        firstChannel: channel,
      };
    });
  }
}
