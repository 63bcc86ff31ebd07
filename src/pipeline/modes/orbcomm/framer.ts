import { FILL_TYPE, isGoodPacket, OWN_TYPES, SLOT_BITS, SLOT_BYTES } from './format.js';

export interface PacketSink {
  /** The bytes are lent. */
  good(packet: Uint8Array, seconds: number): void;
  damaged(): void;
}

/** Noise passes this many checks in a row once in 2⁴⁸ bits. */
const SLOTS_TO_LOCK = 3;
/** Half a second. */
const MISSES_TO_LOSE = 25;
/** A power of two: more than 20 slots, which are read once it is known where they lie. */
const HISTORY_BITS = 2048;
const KNOWN_TYPES = new Set([...Object.values(OWN_TYPES), FILL_TYPE]);

/** Finds packets in a channel's bits by their checks alone, in either polarity. Every packet is a sync word. */
export class PacketFramer {
  locked = false;
  /** A mirrored spectrum turns every bit over. */
  inverted = false;
  /** The byte that starts at each bit. */
  private readonly bytes = new Uint8Array(HISTORY_BITS);
  private readonly packet = new Uint8Array(2 * SLOT_BYTES);
  private readonly slot = this.packet.subarray(0, SLOT_BYTES);
  private register = 0;
  /** These count bits since the restart. */
  private received = 0;
  private nextSlot = 0;
  private lastGoodEnd = 0;
  private misses = 0;
  private firstBitSeconds = 0;

  constructor(
    private readonly symbolRate: number,
    private readonly sink: PacketSink,
  ) {}

  restart(): void {
    this.locked = false;
    this.received = this.lastGoodEnd = 0;
  }

  push(bits: Uint8Array, seconds: number): void {
    this.firstBitSeconds = seconds - this.received / this.symbolRate;
    for (const bit of bits) {
      this.register = (this.register >> 1) | (bit << 7);
      this.bytes[(++this.received - 8) & (HISTORY_BITS - 1)] = this.register;
      // The clock may have slipped in a fade, so the search goes on whenever packets fail.
      if (!this.locked || this.misses > 0) this.search();
      while (this.locked && this.received >= this.nextSlot + SLOT_BITS && this.readSlot());
    }
  }

  private read(start: number, inverted: boolean, target: Uint8Array): Uint8Array {
    const mask = inverted ? 0xff : 0;
    for (let n = 0; n < target.length; n++) target[n] = this.bytes[(start + 8 * n) & (HISTORY_BITS - 1)] ^ mask;
    return target;
  }

  private search(): void {
    const start = this.received - SLOTS_TO_LOCK * SLOT_BITS;
    if (start < this.lastGoodEnd) return;
    let sum = 0;
    for (let n = 0; n < SLOT_BITS; n += 8) sum += this.bytes[(start + n) & (HISTORY_BITS - 1)];
    // Turning the bits of b over gives −1 − b, so one sum tells the polarity.
    const inverted = (sum & 0xff) !== 0;
    if (((sum + (inverted ? SLOT_BYTES : 0)) & 0xff) !== 0 || !this.isRun(start, inverted)) return;
    const oldest = Math.max(this.lastGoodEnd, this.received - HISTORY_BITS + 8);
    this.nextSlot = start;
    for (let at = start - SLOT_BITS; at >= oldest; at -= SLOT_BITS) {
      if (isGoodPacket(this.read(at, inverted, this.slot)) || this.isPosition(at, inverted)) this.nextSlot = at;
    }
    [this.locked, this.inverted, this.misses] = [true, inverted, 0];
  }

  /** One packet sent over and over can pass its check from a wrong byte on, so such a run must be of a known type. */
  private isRun(start: number, inverted: boolean): boolean {
    const types = new Set<number>();
    const checks = new Set<number>();
    for (let n = 0; n < SLOTS_TO_LOCK; n++) {
      const slot = this.read(start + n * SLOT_BITS, inverted, this.slot);
      if (!isGoodPacket(slot)) return false;
      types.add(slot[0]);
      checks.add(256 * slot[SLOT_BYTES - 2] + slot[SLOT_BYTES - 1]);
    }
    return checks.size === SLOTS_TO_LOCK || [...types].some((type) => KNOWN_TYPES.has(type));
  }

  private isPosition(start: number, inverted: boolean): boolean {
    return this.read(start, inverted, this.packet)[0] === OWN_TYPES.position && isGoodPacket(this.packet);
  }

  /** Returns false if it has to wait for the second half of a position packet. */
  private readSlot(): boolean {
    const { nextSlot, inverted } = this;
    const long = this.read(nextSlot, inverted, this.slot)[0] === OWN_TYPES.position;
    if (long && this.received < nextSlot + 2 * SLOT_BITS) return false;
    const packet = long ? this.read(nextSlot, inverted, this.packet) : this.slot;
    if (isGoodPacket(packet)) {
      this.lastGoodEnd = this.nextSlot += 8 * packet.length;
      this.misses = 0;
      this.sink.good(packet, this.firstBitSeconds + nextSlot / this.symbolRate);
    } else {
      this.nextSlot += SLOT_BITS;
      this.locked = ++this.misses < MISSES_TO_LOSE;
      this.sink.damaged();
    }
    return true;
  }
}
