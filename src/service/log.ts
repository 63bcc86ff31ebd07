import { pino, type Logger } from 'pino';
import pretty from 'pino-pretty';
import type { ReceiverEvent } from '../common/records.js';

export type { Logger };

/** Logs go to standard error: for people on a terminal, and as JSON lines elsewhere. */
export function createLogger(level: 'info' | 'warn' | 'silent'): Logger {
  const destination = process.stderr.isTTY
    ? pretty({
        destination: 2,
        sync: true,
        translateTime: 'SYS:HH:MM:ss',
        hideObject: true,
        messageFormat: '{if receiver}[{receiver}] {end}{msg}',
      })
    : pino.destination({ fd: 2, sync: true });
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination,
  );
}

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
