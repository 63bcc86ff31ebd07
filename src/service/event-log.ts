import type { Logger } from 'pino';
import type { ReceiverEvent } from '../common/records.js';

const LINES_A_MINUTE = 60;

/** Logs a receiver's events. A signal on the edge can lock and unlock many times a second, which must not fill a disk. */
export class EventLog {
  private minuteStartMs = -Infinity;
  private lines = 0;

  constructor(private readonly logger: Logger) {}

  write({ level, type, seconds, message }: ReceiverEvent): void {
    const now = performance.now();
    if (now - this.minuteStartMs > 60_000) [this.minuteStartMs, this.lines] = [now, 0];
    if (++this.lines <= LINES_A_MINUTE || level === 'error') this.logger[level]({ event: type, seconds }, message);
    else if (this.lines === LINES_A_MINUTE + 1)
      this.logger.warn('Too many events to log: the rest of this minute is only in the API.');
  }
}
