import type { PayloadSink } from '../../../common/records.js';
import type { StreamInfo } from '../../../common/status.js';
import { toDecibels } from '../../../common/units.js';
import { addressOf, type Workspace } from '../../kernels/workspace.js';
import { audioKernels, type AudioKernels } from './audio-kernels.js';
import { CAPACITY_FRAMES } from './audio-timeline.js';
import { programmeId, type Programme } from './channel-list.js';
import { AUDIO_RATE, MONO_CHANNELS, PROGRAMME_TYPES } from './format.js';

/** A list takes a quarter of a second, unless the signal is too weak for any audio worth keeping. */
const LONGEST_HOLD_SECONDS = 8;
/** A meter's peak falls by this in each batch: 20 dB in about a second. */
const PEAK_DECAY = 0.955;
const DATA_WORD_BYTES = 3;
const DATA_WORDS_A_BATCH = 50;

export interface ChannelStatus extends Omit<Programme, 'firstChannel'> {
  programmeTypeName: string;
  /** The recent peak of each side, or null for digital silence. */
  peakDbfs: (number | null)[];
  /** The last 22 programme bits of its stereo channel. */
  programmeData: number;
}

interface Outlet {
  programme: Programme;
  sides: number;
  audio: StreamInfo;
}

/** Splits the multiplex into a stream for each programme. What comes before the first channel list is held for it. */
export class ProgrammeStreams {
  private programmes: Programme[] | null = null;
  private outlets: Outlet[] = [];
  private dataOutlets: { stream: StreamInfo; channel: number }[] = [];
  private held: Int16Array[] = [];
  private readonly kernels: AudioKernels;
  /** Where held batches are brought back into the workspace. */
  private readonly released: Int16Array;
  private readonly batchPeaks: Int16Array;
  private readonly programmeBytes: Uint8Array;
  private readonly peaks = new Float64Array(MONO_CHANNELS);
  private readonly data = Array.from({ length: MONO_CHANNELS / 2 }, () =>
    Buffer.alloc(DATA_WORD_BYTES * DATA_WORDS_A_BATCH),
  );
  private dataWords = 0;

  constructor(
    workspace: Workspace,
    private readonly sink: PayloadSink,
  ) {
    this.kernels = audioKernels(workspace);
    this.released = workspace.allocate(Int16Array, CAPACITY_FRAMES * MONO_CHANNELS);
    this.batchPeaks = workspace.allocate(Int16Array, MONO_CHANNELS);
    this.programmeBytes = workspace.allocate(Uint8Array, 4 * CAPACITY_FRAMES);
  }

  get holdsAudio(): boolean {
    return this.held.length > 0;
  }

  /** Returns false if that is the list already in use. */
  setProgrammes(programmes: Programme[]): boolean {
    if (programmes === this.programmes) return false;
    this.programmes = programmes;
    this.outlets = programmes.map((programme) => {
      const sides = programme.mode === 'stereo' ? 2 : 1;
      return {
        programme,
        sides,
        audio: {
          kind: 'audio',
          id: programme.id,
          title: programme.name,
          audio: { channels: sides, sampleRate: AUDIO_RATE },
        },
      };
    });
    this.dataOutlets = [...new Set(programmes.map(({ firstChannel }) => firstChannel >> 1))].map((channel) => {
      return { stream: { kind: 'data', id: programmeId(2 * channel, 'stereo'), title: 'Programme data' }, channel };
    });
    for (const batch of this.held.splice(0)) {
      this.released.set(batch);
      this.pushAudio(this.released.subarray(0, batch.length));
    }
    return true;
  }

  /** The batch lies in the workspace. */
  pushAudio(batch: Int16Array): void {
    const frames = batch.length / MONO_CHANNELS;
    if (!this.programmes) {
      if (this.held.push(batch.slice()) * frames > LONGEST_HOLD_SECONDS * AUDIO_RATE) this.held.shift();
      return;
    }
    const { kernels, peaks, batchPeaks, programmeBytes } = this;
    const from = addressOf(batch);
    const to = addressOf(programmeBytes);
    kernels.findPeaks(from, frames, addressOf(batchPeaks));
    batchPeaks.forEach((peak, channel) => (peaks[channel] = Math.max(peak, PEAK_DECAY * peaks[channel])));
    for (const { programme, sides, audio } of this.outlets) {
      kernels.extractChannels(from + 2 * programme.firstChannel, frames, sides, to);
      this.sink.stream(audio, programmeBytes.subarray(0, 2 * sides * frames));
    }
  }

  /** Takes one word of programme bits for each stereo channel. */
  pushData(words: Uint32Array): void {
    for (const { channel } of this.dataOutlets)
      this.data[channel].writeUIntBE(words[channel], DATA_WORD_BYTES * this.dataWords, DATA_WORD_BYTES);
    if (this.programmes && ++this.dataWords === DATA_WORDS_A_BATCH) this.flushData();
  }

  flushData(): void {
    if (this.dataWords === 0) return;
    for (const { stream, channel } of this.dataOutlets)
      this.sink.stream(stream, this.data[channel].subarray(0, DATA_WORD_BYTES * this.dataWords));
    this.dataWords = 0;
  }

  streams(): StreamInfo[] {
    return [...this.outlets.map(({ audio }) => audio), ...this.dataOutlets.map(({ stream }) => stream)];
  }

  channels(programmeData: Uint32Array): ChannelStatus[] {
    return this.outlets.map(({ programme: { id, name, programmeType, music, mode, firstChannel }, sides }) => ({
      id,
      name,
      programmeType,
      programmeTypeName: PROGRAMME_TYPES[programmeType],
      music,
      mode,
      peakDbfs: Array.from({ length: sides }, (_, side) => this.peakDbfs(firstChannel + side)),
      programmeData: programmeData[firstChannel >> 1],
    }));
  }

  private peakDbfs(channel: number): number | null {
    return this.peaks[channel] < 1 ? null : Math.round(10 * toDecibels((this.peaks[channel] / 32768) ** 2)) / 10;
  }
}
