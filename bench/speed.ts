// CPU and memory of every mode, on noisy signals whose output is checked, beside GNU Radio on the same files.
// Arguments choose cases by a part of their name.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { cpus } from 'node:os';
import { SOFT_UNIT, Trellis } from '../src/pipeline/fec/viterbi.js';
import { Workspace } from '../src/pipeline/kernels/workspace.js';
import { LEAD_VALUES, TAIL_VALUES } from '../src/pipeline/modes/ccsds/frame-decoder.js';
import { modeNamed } from '../src/pipeline/modes/index.js';
import { ReceiveChain } from '../src/pipeline/receive-chain.js';
import { Random } from '../src/pipeline/transmit/random.js';
import { cpuSecondsOf } from '../test/support/cpu-time.js';
import { createLink, optionsOf } from '../test/support/link.js';
import { decodeBlock } from '../test/support/viterbi.js';
import { runDecode, runDecodeRepeated, runPeer, writeSignal, type Decoded } from './support/programs.js';
import { CASES, type SpeedCase } from './support/speed-cases.js';
import { profileStages, STAGE_NAMES } from './support/stages.js';
import { checkTarget, median, printTable } from './support/table.js';

const RUNS = 3;
const VITERBI_RUNS = 9;
const MOST_MEGABYTES = 250;

interface Measurement {
  signal: SpeedCase;
  /** CPU seconds for a second of signal. */
  cpu: number;
  startSeconds: number;
  searchingCpu: number;
  peerCpu: number | null;
  long: Decoded;
  tenth: Decoded;
  /** From a pipe: the signal once, and ten times over. */
  piped: [Decoded, Decoded];
  stageNanoseconds: Map<string, number>;
}

function typicalRun(path: string, signal: SpeedCase, seconds: number): Decoded {
  const results = Array.from({ length: RUNS }, () => runDecode(path, signal, ['--seconds', `${seconds}`]));
  return results.find(({ cpuSeconds }) => cpuSeconds === median(results.map((run) => run.cpuSeconds)))!;
}

/** In this thread, once the compiler has warmed up. */
async function stageNanoseconds(path: string, signal: SpeedCase): Promise<Map<string, number>> {
  const [file, piece] = [openSync(path, 'r'), new Uint8Array(2 ** 18)];
  const piecesAThird = Math.min(1000, Math.floor(statSync(path).size / piece.length / 3));
  const ignore = (): void => undefined;
  const settings = {
    format: 'cs8',
    offsetHz: null,
    shiftHz: 0,
    ...signal,
    options: optionsOf(signal.mode, signal.options),
  };
  const receiver = new ReceiveChain(settings as ConstructorParameters<typeof ReceiveChain>[0], {
    stream: ignore,
    frame: ignore,
    event: ignore,
  });
  const timeThird = (): number => {
    const startSeconds = receiver.seconds;
    let busyMs = 0;
    for (let n = 0; n < piecesAThird; n++) {
      readSync(file, piece);
      busyMs -= performance.now();
      receiver.push(piece);
      busyMs += performance.now();
    }
    return (1e6 * busyMs) / ((receiver.seconds - startSeconds) * signal.symbolRate);
  };
  timeThird();
  const total = timeThird();
  const shares = await profileStages(timeThird);
  closeSync(file);
  return new Map([...[...shares].map(([stage, share]): [string, number] => [stage, share * total]), ['all', total]]);
}

/** The receiver alone, since a `decode` that finds nothing ends with a survey of its input. */
function searchingCpu(signal: SpeedCase): number {
  const { stream, receiver } = createLink({ ...signal, channel: { esn0Db: -Infinity } });
  let cpuSeconds = 0;
  stream(signal.seconds, (block: Uint8Array) => (cpuSeconds += cpuSecondsOf(() => receiver.push(block))));
  return cpuSeconds / signal.seconds;
}

async function measure(signal: SpeedCase): Promise<Measurement> {
  const { seconds, sampleRate, symbolRate } = signal;
  const path = writeSignal(signal, seconds, 'signal');
  const startSeconds = typicalRun(path, signal, 1e-6).cpuSeconds;
  const [long, tenth] = [typicalRun(path, signal, seconds), typicalRun(path, signal, seconds / 10)];
  const expectedBytes = seconds * signal.payloadBytesASecond;
  const { payloadBytes, fec } = long.status;
  if (payloadBytes < 0.9 * expectedBytes || fec.failed > 0.01 * fec.blocks)
    throw new Error(`${signal.name} gave ${payloadBytes} of ${expectedBytes} bytes, with ${JSON.stringify(fec)}.`);
  const piped: Measurement['piped'] = [runDecodeRepeated(path, signal, 1), runDecodeRepeated(path, signal, 10)];
  const rollOff = modeNamed(signal.mode).rollOff(optionsOf(signal.mode, signal.options));
  const peer = signal.peerShare ? runPeer('gnuradio-qpsk.py', [path, sampleRate, symbolRate, rollOff]) : null;
  const stages = await stageNanoseconds(path, signal);
  return {
    signal,
    cpu: (long.cpuSeconds - startSeconds) / seconds,
    startSeconds,
    searchingCpu: searchingCpu(signal),
    peerCpu: peer?.cpuPerSignalSecond ?? null,
    long,
    tenth,
    piped,
    stageNanoseconds: stages,
  };
}

/** In blocks of a weather frame. Their lead and tail are decoded too, but do not count. */
function viterbiMegabitsASecond(): number {
  const [random, frameBits, frames] = [new Random(1), 8192, 16_000];
  const steps = frameBits + (LEAD_VALUES + TAIL_VALUES) / 2;
  const soft = Int8Array.from({ length: 2 ** 22 }, () => Math.round(SOFT_UNIT * (1 + 0.7 * random.gaussian())));
  const trellis = new Trellis(new Workspace(), steps);
  const decodeAll = (): void => {
    for (let frame = 0; frame < frames; frame++) {
      const at = 2 * random.below(soft.length / 2 - steps);
      decodeBlock(trellis, soft.subarray(at, at + 2 * steps));
    }
  };
  return (frames * frameBits) / 1e6 / median(Array.from({ length: VITERBI_RUNS }, () => cpuSecondsOf(decodeAll)));
}

function checkTargets({ signal, cpu, searchingCpu, peerCpu, long, tenth, piped, startSeconds }: Measurement): void {
  const { name, peerShare, mostCpu } = signal;
  if (peerShare && peerCpu)
    checkTarget(
      `${name}, at most 1/${1 / peerShare} of GNU Radio`,
      cpu <= peerShare * peerCpu,
      `1/${(peerCpu / cpu).toFixed(1)}`,
    );
  checkTarget(`${name}, at most ${mostCpu} of a core`, cpu <= mostCpu, cpu.toFixed(3));
  checkTarget(`${name}, searching in half of real time`, searchingCpu < 0.5, searchingCpu.toFixed(3));
  const [once, tenfold] = piped;
  const megabytes = Math.max(long.peakMegabytes, tenfold.peakMegabytes);
  checkTarget(`${name}, at most ${MOST_MEGABYTES} MB`, megabytes <= MOST_MEGABYTES, `${megabytes.toFixed(0)} MB`);
  for (const [lengths, shorter, longer] of [
    ['a tenth to the whole', tenth, long],
    ['the whole to ten times', once, tenfold],
  ] as const) {
    const time = (longer.cpuSeconds - startSeconds) / (shorter.cpuSeconds - startSeconds);
    const memory = longer.peakMegabytes / shorter.peakMegabytes;
    checkTarget(
      `${name}, from ${lengths}`,
      time < 11 && memory < 1.25,
      `${time.toFixed(1)} times the CPU, ${memory.toFixed(2)} times the memory`,
    );
  }
}

console.log(`Node ${process.versions.node} on ${cpus().length} × ${cpus()[0].model}`);
const wanted = process.argv.slice(2);
const measurements: Measurement[] = [];
for (const signal of CASES.filter(({ name }) => wanted.length === 0 || wanted.some((part) => name.includes(part)))) {
  console.error(`Measuring ${signal.name}…`);
  measurements.push(await measure(signal));
}

printTable(
  'CPU seconds for a second of signal: all threads of `decode`, less its start-up',
  ['case', 'CPU', 'GNU Radio', 'ratio', 'in noise', 'start-up, s'],
  measurements.map(({ signal, cpu, peerCpu, searchingCpu, startSeconds }) => [
    signal.name,
    cpu.toFixed(3),
    peerCpu?.toFixed(2) ?? '',
    peerCpu ? `1/${(peerCpu / cpu).toFixed(1)}` : '',
    searchingCpu.toFixed(3),
    startSeconds.toFixed(2),
  ]),
);
printTable(
  'Peak resident MB, by the length of the input',
  ['case', 'seconds', 'file, a tenth', 'file', 'pipe', 'pipe, ten times'],
  measurements.map(({ signal, tenth, long, piped }) => [
    signal.name,
    signal.seconds,
    ...[tenth, long, ...piped].map(({ peakMegabytes }) => peakMegabytes.toFixed(0)),
  ]),
);
printTable(
  'Nanoseconds a symbol in the receiver, by stage',
  ['stage', ...measurements.map(({ signal }) => signal.name)],
  [...STAGE_NAMES, 'all'].map((stage) => [
    stage,
    ...measurements.map(({ stageNanoseconds: costs }) =>
      costs.get(stage)! < 0.05 ? '' : costs.get(stage)!.toFixed(1),
    ),
  ]),
);

const [viterbi, peerViterbi] = [viterbiMegabitsASecond(), runPeer('gnuradio-viterbi.py')?.megabitsPerCpuSecond];
console.log(
  `\nViterbi decoder: ${viterbi.toFixed(0)} Mbit for a CPU second; GNU Radio: ${peerViterbi?.toFixed(0) ?? 'not run'}\n`,
);
if (peerViterbi)
  checkTarget(
    'Viterbi, three times as fast as GNU Radio',
    viterbi >= 3 * peerViterbi,
    `${(viterbi / peerViterbi).toFixed(1)} times`,
  );
else console.log('To compare with GNU Radio, install the package gnuradio.');
measurements.forEach(checkTargets);
