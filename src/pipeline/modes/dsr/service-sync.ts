import type { PayloadSink } from '../../../common/records.js';
import type { SyncCounters } from '../../../common/status.js';
import { countOnes } from '../../fec/bits.js';
import { SyncProtection } from '../../sync/protection.js';
import {
  FIRST_SERVICE_WORD,
  GROUP_FRAMES,
  MONO_CHANNELS,
  OTHER_SERVICE_WORD,
  SERVICE_FRAMES_A_SUPERFRAME as FRAMES,
  SERVICE_WORD_BITS,
} from './format.js';
import type { DsrOptions } from './options.js';

const MASKS = { 16: 0xffff, 8: 0x0ff0 };
const DISTINCT_BITS = FIRST_SERVICE_WORD ^ OTHER_SERVICE_WORD;
const BYTES_A_FRAME = 4;
/** Evidence for the first frame's place fades by this in each superframe. It settles at 8 on a clean signal. */
const EVIDENCE_DECAY = 0.75;
const EVIDENCE_TO_MOVE = 3;
/** Protection is for noise. Misses among clean frames mean that whole frames were cut out, and waiting only costs audio. */
const CLEAN_MISSES_TO_LOSE = 3;

export interface SuperframeListener {
  /** One byte for each mono channel. The array is lent. */
  push(bytes: Uint8Array): void;
  /** The superframes that follow do not continue those before. */
  interrupt(): void;
}

export type ServiceSyncStatus = SyncCounters & { comparedBits: 8 | 16 };

/** Sync of the service channel: it searches and verifies on all 16 bits of the word, and holds on the middle 8. */
export class ServiceSync {
  readonly protection: SyncProtection;
  /** The place of the last bit in its service frame. It means nothing while searching. */
  position = 0;
  private readonly bytes = new Uint8Array(MONO_CHANNELS);
  private readonly evidence = new Float64Array(FRAMES);
  private register = 0;
  /** Counts service frames in eights, from wherever the search ended. */
  private slot = 0;
  private firstSlot = 0;
  private framesGathered = 0;
  private cleanBits = 0;
  private cleanMisses = 0;

  constructor(
    private readonly options: DsrOptions['serviceSync'],
    sink: Pick<PayloadSink, 'event'>,
    private readonly listener: SuperframeListener,
  ) {
    this.protection = new SyncProtection(options, sink, {
      title: 'Service sync',
      acquired: 'service-locked',
      lost: 'service-lost',
    });
  }

  /** `clean`: the rest of the bit's frame had next to no errors. */
  push(bit: number, clean: boolean, seconds: number): void {
    this.cleanBits = clean ? this.cleanBits + 1 : 0;
    this.register = ((this.register << 1) | bit) & 0xffff;
    if (this.protection.state === 'search') {
      if (this.register === FIRST_SERVICE_WORD) this.start(seconds);
      return;
    }
    this.position = (this.position + 1) % GROUP_FRAMES;
    const bitsAfterWord = this.position + 1 - SERVICE_WORD_BITS;
    if (bitsAfterWord === 0) this.checkWord(seconds);
    else if (bitsAfterWord > 0 && bitsAfterWord <= 8 * BYTES_A_FRAME && bitsAfterWord % 8 === 0)
      this.takeByte(bitsAfterWord / 8 - 1);
  }

  abandon(seconds: number): void {
    this.protection.abandon(seconds, 'there is no frame sync');
    // Ones cannot complete the word, which starts with zeros.
    this.register = 0xffff;
  }

  status(): ServiceSyncStatus {
    return { ...this.protection.counters(), comparedBits: this.comparedBits };
  }

  private get comparedBits(): 8 | 16 {
    return this.protection.locked ? this.options.lockedBits : 16;
  }

  private start(seconds: number): void {
    this.position = SERVICE_WORD_BITS - 1;
    this.slot = this.firstSlot = this.framesGathered = this.cleanMisses = 0;
    this.evidence.fill(0)[0] = 2;
    this.listener.interrupt();
    this.protection.found(seconds);
  }

  private checkWord(seconds: number): void {
    const { register, evidence } = this;
    const mask = MASKS[this.comparedBits];
    const hit = ((register ^ FIRST_SERVICE_WORD) & mask) === 0 || ((register ^ OTHER_SERVICE_WORD) & mask) === 0;
    this.protection.expect(hit, seconds);
    this.cleanMisses = hit ? 0 : this.cleanMisses + Number(this.cleanBits >= SERVICE_WORD_BITS);
    if (this.cleanMisses >= CLEAN_MISSES_TO_LOSE) this.protection.abandon(seconds, 'the word has moved');

    // Either word is a hit, so where the first one falls has to be watched apart.
    const slot = (this.slot = (this.slot + 1) % FRAMES);
    evidence[slot] = EVIDENCE_DECAY * evidence[slot] + countOnes((register ^ OTHER_SERVICE_WORD) & DISTINCT_BITS);
    if (evidence[slot] > evidence[this.firstSlot] + EVIDENCE_TO_MOVE) {
      this.firstSlot = slot;
      this.listener.interrupt();
    }
    if (slot === this.firstSlot) this.framesGathered = 0;
  }

  private takeByte(index: number): void {
    this.bytes[BYTES_A_FRAME * this.framesGathered + index] = this.register;
    if (index === BYTES_A_FRAME - 1 && ++this.framesGathered === FRAMES) this.listener.push(this.bytes);
  }
}
