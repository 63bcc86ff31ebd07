import type { SignalStatus } from '../common/status.js';

/** A signal's end takes a moment to show, and spoils the figures meanwhile. So this many snapshots are kept. */
const KEPT = 3;

/** Remembers the signal as it was last received, for an input that ends after its signal does. */
export class LastGoodStatus {
  private readonly sound: SignalStatus[] = [];
  private lastLocked: SignalStatus | null = null;
  private fullProtection = 0;

  observe(status: SignalStatus): void {
    if (!status.lock.frame) return;
    this.lastLocked = status;
    this.fullProtection = Math.max(this.fullProtection, status.sync.protection);
    if (this.isSound(status) && this.sound.push(status) > KEPT) this.sound.shift();
  }

  /** The final status: its counters, with the rest from when the signal was last there. */
  complete(status: SignalStatus): SignalStatus {
    const last = this.sound.at(0) ?? this.lastLocked;
    if (!last || this.isSound(status)) return status;
    const [phase, lastPhase] = [status.absolutePhase, last.absolutePhase];
    return {
      ...status,
      lock: last.lock,
      signal: { ...last.signal, inverted: last.signal.inverted ?? this.lastLocked?.signal.inverted ?? null },
      absolutePhase: phase && lastPhase && { ...phase, state: lastPhase.state, degrees: lastPhase.degrees },
      sync: { ...status.sync, state: last.sync.state, protection: last.sync.protection },
      fec: { ...status.fec, bitErrorRatio: last.fec.bitErrorRatio },
    };
  }

  /** Frame sync coasts on for a while after the signal has gone, so it alone proves nothing. */
  private isSound({ lock, signal, sync }: SignalStatus): boolean {
    return lock.clock && lock.carrier && lock.frame && signal.esn0Db !== null && sync.protection >= this.fullProtection;
  }
}
