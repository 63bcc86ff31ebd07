import type { ReceiverStatus } from '../common/status.js';
import { countOf } from '../common/text.js';
import { formatHertz } from '../common/units.js';
import { modeNamed } from '../pipeline/modes/index.js';

function signed(text: string): string {
  return text.startsWith('-') ? text : `+${text}`;
}

function joinKnown(...parts: (string | false | null)[]): string {
  return parts.filter(Boolean).join(', ') || 'not measured';
}

function secondsOf({ samples, droppedSamples, sampleRate }: ReceiverStatus['source']): number {
  return (samples + droppedSamples) / (sampleRate ?? Infinity);
}

/** One line, for a terminal to keep rewriting. */
export function progressLine({ state, source, signal }: ReceiverStatus, totalSeconds: number | null): string {
  const seconds = secondsOf(source);
  const done = totalSeconds ? `${Math.min(100, Math.floor((100 * seconds) / totalSeconds))}%  ` : '';
  return `${done}${seconds.toFixed(1)} s  ${state}${signal.esn0Db === null ? '' : `  Es/N0 ${signal.esn0Db.toFixed(1)} dB`}`;
}

/** What was decoded, for a person. */
export function summary(status: ReceiverStatus, filesWritten: number): string {
  const { source, signal, sync, fec, outputs, pictures } = status;
  const [headline, ...details] = modeNamed(status.mode).summarise(status.payload);
  const rows = {
    Input: `${source.description}; ${Number(secondsOf(source).toPrecision(3))} s${source.droppedSamples > 0 ? `, ${countOf(source.droppedSamples, 'sample')} dropped` : ''}`,
    Signal: joinKnown(
      signal.esn0Db !== null && `Es/N0 ${signal.esn0Db.toFixed(1)} dB`,
      signal.carrierOffsetHz !== null && `carrier ${signed(formatHertz(signal.carrierOffsetHz, 'Hz', 4))}`,
      signal.clockOffsetPpm !== null &&
        `clock ${signed((Math.round(10 * signal.clockOffsetPpm) / 10 + 0).toFixed(1))} ppm`,
      signal.inverted && 'mirrored',
    ),
    Lock: joinKnown(
      sync.firstLockSeconds !== null && `after ${Number(sync.firstLockSeconds.toPrecision(2))} s`,
      sync.losses === 0 ? 'never lost' : `lost ${countOf(sync.losses, 'time')}`,
    ),
    Errors: joinKnown(
      countOf(fec.blocks, 'block'),
      `${fec.corrected.toLocaleString('en-US')} corrected`,
      `${fec.failed.toLocaleString('en-US')} failed`,
      fec.bitErrorRatio !== null && fec.bitErrorRatio > 0 && `bit error ratio ${fec.bitErrorRatio.toExponential(1)}`,
    ),
    Payload: [headline, ...details].join(`\n${' '.repeat(7)}`),
    Wrote: `${[pictures && countOf(pictures.written, 'picture'), countOf(filesWritten + (pictures?.filesWritten ?? 0), pictures ? 'other file' : 'file')].filter(Boolean).join(' and ')} in ${outputs[0].target}`,
  };
  return Object.entries(rows)
    .map(([label, text]) => `${label.padEnd(9)}${text}\n`)
    .join('');
}
