import { Type, type TInteger, type TObject } from '@sinclair/typebox';
import type { PayloadSink } from '../../common/records.js';
import type { SignalStatus, SyncCounters } from '../../common/status.js';

export interface ProtectionOptions {
  backward: number;
  forward: number;
}

/** The options of a protection counter, with a mode's defaults. */
export function protectionProperties(
  backward: number,
  forward: number,
): TObject<{ backward: TInteger; forward: TInteger }>['properties'] {
  return {
    backward: Type.Integer({
      minimum: 0,
      maximum: 64,
      default: backward,
      description: 'Hits in a row, after the word is first found, that establish sync',
    }),
    forward: Type.Integer({
      minimum: 1,
      maximum: 1024,
      default: forward,
      description: 'How many more misses than hits lose sync',
    }),
  };
}

export interface SyncNames {
  /** As in "Frame sync". */
  title: string;
  acquired: string;
  lost: string;
}

/** The names under which a mode reports the sync that decides whether it is locked. */
export const FRAME_SYNC: SyncNames = { title: 'Frame sync', acquired: 'locked', lost: 'lost' };

/**
 * The counter behind every sync: search, verify, locked. One miss ends a verification. In lock, hits count up to a
 * ceiling and misses count down, so that a bad channel is ridden out while a vanished signal is soon given up.
 */
export class SyncProtection {
  state: SyncCounters['state'] = 'search';
  private count = 0;
  private firstLockSeconds: number | null = null;
  private readonly totals = { hits: 0, misses: 0, acquisitions: 0, losses: 0 };

  constructor(
    private readonly options: ProtectionOptions,
    private readonly sink: Pick<PayloadSink, 'event'>,
    private readonly names = FRAME_SYNC,
  ) {}

  get locked(): boolean {
    return this.state === 'locked';
  }

  /** The search has found the word. */
  found(seconds: number): void {
    this.state = 'verify';
    this.count = 0;
    if (this.options.backward === 0) this.establish(seconds);
  }

  /** The word was, or was not, where it was expected. */
  expect(hit: boolean, seconds: number): void {
    if (hit) this.totals.hits++;
    if (this.state === 'verify') {
      if (!hit) this.abandon(seconds, '');
      else if (++this.count >= this.options.backward) this.establish(seconds);
    } else if (hit) {
      this.count = Math.min(this.count + 1, this.options.forward);
    } else {
      this.totals.misses++;
      if (--this.count === 0) this.abandon(seconds, 'too many sync words were missed');
    }
  }

  /** Back to the search. `reason` completes "Frame sync lost: …". */
  abandon(seconds: number, reason: string): void {
    if (this.locked) {
      this.totals.losses++;
      this.sink.event({
        seconds,
        type: this.names.lost,
        level: 'warn',
        message: `${this.names.title} lost: ${reason}.`,
      });
    }
    this.state = 'search';
    this.count = 0;
  }

  counters(): SyncCounters {
    return { state: this.state, protection: this.count, ...this.totals };
  }

  status(): SignalStatus['sync'] {
    return { ...this.counters(), firstLockSeconds: this.firstLockSeconds };
  }

  private establish(seconds: number): void {
    this.state = 'locked';
    this.count = this.options.forward;
    this.totals.acquisitions++;
    this.firstLockSeconds ??= seconds;
    this.sink.event({ seconds, type: this.names.acquired, level: 'info', message: `${this.names.title} established.` });
  }
}

/** The reason to give when a mode is restarted. */
export const INTERRUPTED = 'the samples were interrupted, or the receiver was retuned or reset';
