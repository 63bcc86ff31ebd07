import { pino, type Logger } from 'pino';
import pretty from 'pino-pretty';

/** Logs go to standard error: for people on a terminal, and as JSON lines elsewhere. */
export function createLogger(): Logger {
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
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination,
  );
}
