export interface FrameHeader {
  spacecraft: number;
  virtualChannel: number;
  /** Counts the frames of that virtual channel. */
  count: number;
}

export interface ChannelCounters {
  spacecraft: number;
  id: number;
  frames: number;
  /** Times that the frame count jumped. */
  gaps: number;
  /** Frames that those jumps passed over. */
  missing: number;
}

const HEADER_BYTES = 6;
/** The frames of this channel are filler, and need not be counted by the sender. */
const AOS_IDLE_CHANNEL = 63;
/** Senders that use neither header make up channels at random, so the one heard longest ago gives way. */
const MOST_CHANNELS = 64;

/** Counts frames by virtual channel, for the two kinds of transfer frame: TM (version 0) and AOS (version 1). */
export class VirtualChannels {
  private readonly channels = new Map<number, { counters: ChannelCounters; count: number }>();

  /** Returns the frame's header, or null if it has none of those. */
  take(frame: Uint8Array): FrameHeader | null {
    const version = frame[0] >> 6;
    if (version > 1 || frame.length < HEADER_BYTES) return null;
    const ids = (frame[0] << 8) | frame[1];
    const header =
      version === 0
        ? { spacecraft: (ids >> 4) & 0x3ff, virtualChannel: (ids >> 1) & 7, count: frame[3] }
        : {
            spacecraft: (ids >> 6) & 0xff,
            virtualChannel: ids & 63,
            count: (frame[2] << 16) | (frame[3] << 8) | frame[4],
          };
    this.count(header, version === 0 ? 2 ** 8 : 2 ** 24);
    return header;
  }

  list(): ChannelCounters[] {
    const all = [...this.channels.values()].map(({ counters }) => ({ ...counters }));
    return all.sort((a, b) => a.spacecraft - b.spacecraft || a.id - b.id);
  }

  private count({ spacecraft, virtualChannel: id, count }: FrameHeader, period: number): void {
    const { channels } = this;
    const key = 64 * spacecraft + id;
    const before = channels.get(key);
    const counters = before?.counters ?? { spacecraft, id, frames: 0, gaps: 0, missing: 0 };
    const passedOver = before && id !== AOS_IDLE_CHANNEL ? (count - before.count - 1) & (period - 1) : 0;
    counters.frames++;
    counters.gaps += Number(passedOver > 0);
    // A count that goes back has been reset or replayed, and says nothing of how many frames were lost.
    if (passedOver < period / 2) counters.missing += passedOver;
    channels.delete(key);
    channels.set(key, { counters, count });
    if (channels.size > MOST_CHANNELS) channels.delete([...channels.keys()][0]);
  }
}
