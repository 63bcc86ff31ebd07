import { UsageError } from '../../common/errors.js';
import type { PayloadSink } from '../../common/records.js';
import { BYTES_PER_SAMPLE } from '../../common/samples.js';
import { readValue } from '../../config/read-value.js';
import { searchHzOf } from '../../pipeline/demod/carrier-options.js';
import type { Excerpt } from '../../pipeline/measure/survey/signal.js';
import { isPsk, type Carrier } from '../../pipeline/measure/survey/carriers.js';
import { MOST_DATA_BYTES, PARITY_BYTES } from '../../pipeline/modes/ccsds/codeblock.js';
import { MODES } from '../../pipeline/modes/index.js';
import { ReceiveChain } from '../../pipeline/receive-chain.js';
import { attemptsFor, FITS, roundedOffsetHz, roundest, type Attempt } from './attempts.js';

/** A carrier, and the settings that got a checked payload out of it. */
export interface TriedCarrier extends Carrier {
  decoder: (Attempt & { offsetHz: number }) | null;
}

/** A steady signal that has not locked after this many symbols never will: four of the longest frames. */
const ACQUISITION_SYMBOLS = 300_000;
/** A trial starts this long before a carrier's onset, which is known only roughly. */
const LEAD = { seconds: 1, share: 1 / 16 };
const PIECE = { symbols: 2048, leastSamples: 8192 };

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Runs one receiver on an excerpt until it gives a checked payload from the carrier. */
class Trial implements PayloadSink {
  decoded = false;
  /** What a CCSDS receiver saw between markers, where that is not what it was told. */
  codeblockBytes: number | null = null;
  private gavePayload = false;

  constructor(
    private readonly carrier: Carrier,
    private readonly attempt: Attempt,
  ) {}

  stream(): void {
    this.gavePayload = true;
  }

  frame: PayloadSink['frame'] = ({ bytes, fields: { carrierOffsetHz } }) => {
    const owned = FITS.find(({ mode }) => mode === this.attempt.mode)?.owns?.(bytes) ?? true;
    if (typeof carrierOffsetHz === 'number') this.decoded ||= owned && this.isOurs(carrierOffsetHz);
    else this.gavePayload ||= owned;
  };

  event: PayloadSink['event'] = ({ type, message }) => {
    if (type === 'frame-size') this.codeblockBytes = Number(/\d+/.exec(message)?.[0]);
  };

  /** It gives up at `searchUntil` unless it has locked by then, and at `until` in any case: both in CPU seconds. */
  run(receiver: ReceiveChain, { bytes, format, sampleRate }: Excerpt, searchUntil: number, until: number): void {
    const { onset, bursts } = this.carrier;
    const sampleBytes = BYTES_PER_SAMPLE[format];
    const samplesPerSymbol = sampleRate / this.attempt.symbolRate;
    const length = Math.floor(bytes.length / sampleBytes);
    const piece = Math.max(PIECE.leastSamples, Math.round(PIECE.symbols * samplesPerSymbol));
    let at = Math.max(0, onset - Math.round(Math.max(LEAD.seconds * sampleRate, LEAD.share * length)));
    while (at < length && !this.decoded && this.codeblockBytes === null) {
      receiver.push(bytes.subarray(at * sampleBytes, (at += piece) * sampleBytes));
      if (at >= length) receiver.finish();
      const { fec, signal, sync } = receiver.status();
      // A receiver may have found a neighbour.
      this.decoded ||= this.gavePayload && fec.blocks > fec.failed && this.isOurs(signal.carrierOffsetHz);
      const searching = sync.acquisitions === 0;
      if (searching && !bursts && at - onset > ACQUISITION_SYMBOLS * samplesPerSymbol) return;
      if (cpuSeconds() > (searching ? searchUntil : until)) return;
    }
  }

  private isOurs(offsetHz: number | null): boolean {
    return offsetHz === null || Math.abs(offsetHz - this.carrier.centreHz) < this.carrier.bandwidthHz / 2;
  }
}

/** Makes an attempt fit the samples and keep off its neighbours. Null if the mode cannot run on them. */
function prepare(
  attempt: Attempt,
  excerpt: Excerpt,
  roomHz: number,
): { attempt: Attempt; options: Record<string, unknown> } | null {
  const mode = MODES.find(({ name }) => name === attempt.mode);
  if (!mode) return null;
  const samplesPerSymbol = excerpt.sampleRate / attempt.symbolRate;
  const defaults = readValue(mode.optionsSchema, attempt.options);
  const changes = { ...attempt.options };
  if ('rollOff' in defaults && samplesPerSymbol < mode.leastSamplesPerSymbol(defaults))
    changes.rollOff = Math.max(0.2, Math.floor(20 * (samplesPerSymbol - 1)) / 20);
  const { properties } = (mode.optionsSchema.properties.carrier ?? {}) as { properties?: object };
  if (properties && 'searchHz' in properties && roomHz < searchHzOf({}, attempt.symbolRate) + attempt.symbolRate)
    changes.carrier = { searchHz: roundest(roomHz / 3, roomHz / 20) };
  const options = readValue(mode.optionsSchema, changes);
  try {
    mode.checkOptions?.(options, attempt.symbolRate);
  } catch (error) {
    if (error instanceof UsageError) return null;
    throw error;
  }
  return samplesPerSymbol < mode.leastSamplesPerSymbol(options)
    ? null
    : { attempt: { ...attempt, options: changes }, options };
}

/** The ways to share a codeblock evenly among codewords, the fewest first. */
function framingsOf(codeblockBytes: number): { frameBytes: number; interleave: number }[] {
  return [1, 2, 3, 4, 5, 8]
    .map((interleave) => ({ frameBytes: codeblockBytes - PARITY_BYTES * interleave, interleave }))
    .filter(
      ({ frameBytes, interleave }) =>
        frameBytes > 0 && frameBytes % interleave === 0 && frameBytes <= MOST_DATA_BYTES * interleave,
    );
}

/** Tries each carrier on the modes that could fit, within about `budgetSeconds` of CPU in all. */
export function tryModes(
  excerpt: Excerpt,
  carriers: Carrier[],
  budgetSeconds: number,
  onAttempt: (attempt: Attempt) => void = () => undefined,
): TriedCarrier[] {
  const until = cpuSeconds() + budgetSeconds;
  const queues = carriers.map(attemptsFor);
  const tried = carriers.map((carrier): TriedCarrier => ({ ...carrier, decoder: null }));
  const { format, sampleRate } = excerpt;
  // In turns, so that every carrier has its likeliest attempt before the time runs out.
  for (let index = 0; queues.some((queue) => queue.length > 0); index = (index + 1) % queues.length) {
    const [carrier, queue, now] = [tried[index], queues[index], cpuSeconds()];
    if (now > until) break;
    const share = (until - now) / queues.flat().length;
    const others = carriers.filter((other, n) => n !== index && isPsk(other));
    const roomHz = Math.min(...others.map(({ centreHz }) => Math.abs(centreHz - carrier.centreHz)));
    const next = queue.shift();
    const prepared = next && prepare(next, excerpt, roomHz);
    if (!prepared) continue;
    const { attempt, options } = prepared;
    onAttempt(attempt);
    const offsetHz = roundedOffsetHz(carrier);
    const trial = new Trial(carrier, attempt);
    const receiver = new ReceiveChain({ ...attempt, options, format, sampleRate, offsetHz, shiftHz: 0 }, trial);
    trial.run(receiver, excerpt, Math.min(until, now + 2 * share), until);
    if (trial.decoded) {
      carrier.decoder = { ...attempt, offsetHz };
      queue.length = 0;
    } else if (trial.codeblockBytes !== null && !('frameBytes' in attempt.options) && 'frameBytes' in options) {
      const framings = framingsOf(trial.codeblockBytes);
      queue.unshift(...framings.map((framing) => ({ ...attempt, options: { ...attempt.options, ...framing } })));
    }
  }
  return tried;
}
