import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import { Group } from '../common/schema.js';
import type { SurveyedCarrier } from '../common/survey.js';
import { countOf } from '../common/text.js';
import { formatHertz } from '../common/units.js';
import { readValue } from '../config/read-value.js';
import { SIMULATOR } from '../config/resolve.js';
import { SourceProperties } from '../config/schema.js';
import { createSource } from '../drivers/index.js';
import type { Source, SourceInfo, Tuning } from '../drivers/source.js';
import { storedFormatOfName } from '../drivers/stored-file.js';
import { isPsk } from '../pipeline/measure/survey/carriers.js';
import { LEAST_SAMPLES } from '../pipeline/measure/survey/survey.js';
import { modeNamed } from '../pipeline/modes/index.js';
import { carrierRecord, flatOptions, hertzWord, sampleRateNote, tooShortNote } from '../service/survey/describe.js';
import { readExcerpt } from '../service/survey/read-excerpt.js';
import { surveyInThread } from '../service/survey/thread.js';
import type { TriedCarrier } from '../service/survey/trials.js';
import { inColumns } from './columns.js';
import { stopSignal } from './exit.js';
import { addTuningFlags, asFlags, secondsFromFlags, settingsAmong, shellWord, type Flags } from './flags.js';

const CLEAR_LINE = '\r\x1b[K';
/** Leaves time for reading and surveying within ten seconds. */
const TRIAL_SECONDS = 5;
/** What a radio is asked for, unless the user says. */
const WIDE_SAMPLE_RATE = 2.4e6;
/** The printed command takes this much of a radio. */
const DECODE_SECONDS = 60;
/** As shares of a long recording. */
const LATER_PLACES = [0.5, 0.2, 0.8];

interface Task {
  source: Source;
  tuning: Tuning;
  seconds: number | undefined;
  stop: AbortSignal;
  warnings: Set<string>;
}

interface Survey {
  carriers: TriedCarrier[];
  info: SourceInfo;
  firstSeconds: number;
  seconds: number;
}

function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + text);
}

/** Null if it was stopped, or the source cannot go to that sample. */
async function surveyAt(
  firstSample: number,
  { source, tuning, seconds, stop, warnings }: Task,
): Promise<Survey | null> {
  const taken = await readExcerpt(source, tuning, {
    seconds,
    firstSample,
    stop,
    warn: (message) => warnings.add(message),
    progress: (read) => showProgress(`Reading: ${read.toFixed(1)} s`),
  });
  if (!taken || stop.aborted) return null;
  const { buffer, info } = taken;
  if (buffer.samples < LEAST_SAMPLES) {
    if (firstSample > 0) return null;
    throw new UsageError(
      `The input is too short to tell what is in it: ${countOf(buffer.samples, 'sample')}, where the fastest signal needs ${LEAST_SAMPLES.toLocaleString('en-US')}. Give a second or more.`,
    );
  }
  showProgress('Surveying the band');
  const job = { excerpt: buffer.excerpt(), trialSeconds: TRIAL_SECONDS, background: false };
  const carriers = await surveyInThread(job, stop, ({ mode, symbolRate }) =>
    showProgress(`Trying ${mode} at ${formatHertz(symbolRate, 'sym/s', 4)}`),
  );
  return carriers && { carriers, info, seconds: buffer.seconds, firstSeconds: firstSample / info.sampleRate };
}

/** Looks at the start. A long recording of a pass begins with noise, so one without PSK there is tried further in. */
async function survey(task: Task): Promise<Survey | null> {
  let best = await surveyAt(0, task);
  if (!best || task.seconds !== undefined) return best;
  const { totalSamples, sampleRate } = best.info;
  const samples = best.seconds * sampleRate;
  const spareSamples = (totalSamples ?? 0) - samples;
  const places = spareSamples < 1 ? [] : spareSamples < samples ? [1] : LATER_PLACES;
  for (const place of places) {
    if (best.carriers.some(isPsk)) break;
    const later = await surveyAt(Math.floor(place * spareSamples), task);
    if (!later) break;
    if (later.carriers.some(isPsk) || later.carriers.length > best.carriers.length) best = later;
  }
  return task.stop.aborted ? null : best;
}

/** The start of a command that opens the source as it was opened here. */
function sourceWords(name: string, source: Source, flags: Flags, { sampleRate }: SourceInfo): string[] {
  const radio = source.kind === 'radio';
  const given = settingsAmong({ ...(radio && { sampleRate: hertzWord(sampleRate) }), ...flags }, SourceProperties);
  return [
    /^-./s.test(name) ? `./${name}` : name,
    ...Object.entries(given).flatMap(([key, value]) => [
      `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
      ...(value === true ? [] : [String(value)]),
    ]),
    ...(radio ? ['--no-tune-beside', '--seconds', String(DECODE_SECONDS)] : []),
  ];
}

/** For each carrier, the command that decodes it into a folder that is not there yet. */
function commandsFor(carriers: TriedCarrier[], source: string[]): (string | null)[] {
  const folders = new Set<string>();
  return carriers.map(({ decoder }) => {
    if (!decoder) return null;
    const { mode, symbolRate, offsetHz, options } = decoder;
    let folder = `decoded-${mode}`;
    for (let n = 2; folders.has(folder) || existsSync(folder); n++) folder = `decoded-${mode}-${n}`;
    folders.add(folder);
    return [
      ...['phaselock', 'decode', ...source, '--mode', mode],
      ...(symbolRate === modeNamed(mode).defaultSymbolRate ? [] : ['--symbol-rate', hertzWord(symbolRate)]),
      ...['--offset', hertzWord(offsetHz)],
      ...flatOptions(options).flatMap((pair) => ['--set', pair.join('=')]),
      ...['--out', folder],
    ]
      .map(shellWord)
      .join(' ');
  });
}

function table(carriers: (SurveyedCarrier & { command: string | null })[]): string {
  const rows = carriers.map(({ carrierOffsetHz, bandwidthHz, symbolRate, modulation, bursts, esn0Db, mode }, n) => [
    String(n + 1),
    `${carrierOffsetHz > 0 ? '+' : ''}${formatHertz(carrierOffsetHz, 'Hz', 4)}`,
    formatHertz(bandwidthHz, 'Hz', 3),
    `${modulation}${bursts ? ', bursts' : ''}`,
    symbolRate === null ? '-' : formatHertz(symbolRate, 'sym/s', 4),
    esn0Db === null ? '-' : `${esn0Db.toFixed(1)} dB`,
    mode ?? '-',
  ]);
  const commands = carriers.flatMap(({ command }, n) => (command ? [`\nTo decode ${n + 1}:\n  ${command}\n`] : []));
  return (
    inColumns([['', 'Offset', 'Width', 'Modulation', 'Symbol rate', 'Es/N0', 'Mode'], ...rows]) + commands.join('')
  );
}

async function identify(name: string, flags: Flags): Promise<void> {
  if (name === SIMULATOR)
    throw new UsageError('The simulator sends only what it is told to. Identify a file from phaselock generate.');
  const given = asFlags(() =>
    readValue(Group(SourceProperties), { ...settingsAmong(flags, SourceProperties), source: name }),
  );
  const stored = given.format === undefined && storedFormatOfName(name);
  if (stored)
    throw new UsageError(
      `${name} is demodulated already (${stored}), and has no band to look at. Give it to phaselock decode, with --satellite meteor${stored === 'soft' ? '' : ' or goes'}.`,
    );
  const source = createSource(name);
  const tuning = { ...given, sampleRate: given.sampleRate ?? source.rates?.choose(WIDE_SAMPLE_RATE, WIDE_SAMPLE_RATE) };
  source.check?.(tuning);
  const warnings = new Set<string>();
  const task = { source, tuning, seconds: secondsFromFlags(flags), stop: stopSignal(), warnings };
  const found = await survey(task).finally(() => showProgress(''));
  if (!found) return;

  const { carriers, info, seconds, firstSeconds } = found;
  const commands = commandsFor(carriers, sourceWords(name, source, flags, info));
  const records = carriers.map((carrier, n) => ({ ...carrierRecord(carrier), command: commands[n] }));
  const heading = `${info.description}; ${Number(seconds.toPrecision(3))} s${firstSeconds > 0 ? `, from ${Math.round(firstSeconds)} s on` : ''}\n\n`;
  if (flags.json) process.stdout.write(`${JSON.stringify(records, null, 2)}\n`);
  else process.stdout.write(heading + (records.length > 0 ? table(records) : 'Nothing stands out of the noise.\n'));
  const note = carriers.some(({ decoder }) => decoder)
    ? sampleRateNote(carriers, info.sampleRate)
    : tooShortNote(seconds);
  for (const line of [...warnings, ...(note ? [note] : [])]) process.stderr.write(`${line}\n`);
}

export function addIdentify(program: Command): void {
  const command = program
    .command('identify')
    .description('say what signals are in a recording or on a radio, and how to decode them')
    .argument(
      '<source>',
      'a file, - (standard input), hackrf[:SERIAL], rtl-sdr[:SERIAL or INDEX] or rtl-tcp://HOST[:PORT]',
    )
    .option('--seconds <seconds>', 'how much signal to look at (default: 30 of a recording, 5 of a radio)')
    .option('--json', 'print the signals as JSON');
  addTuningFlags(command, 'where to tune').action(identify);
}
