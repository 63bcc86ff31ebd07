import type { PayloadSink } from '../../common/records.js';
import type { SignalStatus } from '../../common/status.js';
import { clamp } from '../../common/units.js';
import type { BurstTraits, ModeReceiver, ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import { BlockHistory } from './block-history.js';
import { EnergyDetector } from './energy-detector.js';
import { SearchQueue, type Candidate } from './search-queue.js';

type Frame = Parameters<PayloadSink['frame']>[0];

const HISTORY = { symbols: 40_000, mostBytes: 4 << 20 };
/** A probe starts this long before its candidate was seen. */
const LEAD_SYMBOLS = 2048;
/** A first turn while others wait and no carrier shows. Each later one is twice as long, up to two whole bursts. */
const TURN_SYMBOLS = 2048;
/** The long average of the energy detector, at its lowest duty. */
const SIGHTING_SYMBOLS = 4096;
/**
 * In shares of the receiver's reach: the centre follows a carrier that is `out` from it, has `travelled` there without a
 * `jump`, and so is one sender that drifts. At the `edge` it follows any.
 */
const FOLLOW = { out: 0.5, travelled: 0.25, jump: 0.25, edge: 0.95 };

/**
 * Widens the search of a receiver that looks at one narrow channel. That receiver keeps listening where it is. While it
 * has no lock, an energy detector watches the whole band, and a second receiver probes what that finds, in turn. Once
 * the probe gets a frame, the first moves there and is played the recent input again.
 */
export class WideSearch {
  /** How far from the expected place the receiver has been moved. */
  displacementHz = 0;

  private readonly history: BlockHistory;
  private readonly queue: SearchQueue;
  private detector: EnergyDetector | null = null;
  private probe: ModeReceiver | null = null;
  private turn: { candidate: Candidate; hertz: number; since: number; sawCarrier: boolean } | null = null;
  private probeFrames: Frame[] = [];
  private expectedHz: number | null = null;
  private readonly course = { firstHz: NaN, lastHz: NaN };
  private locked = false;
  /** In symbols. */
  private now = 0;

  constructor(
    private readonly context: ReceiverContext,
    private readonly traits: BurstTraits,
    private readonly receiver: ModeReceiver,
    private readonly createProbe: (context: ReceiverContext) => ModeReceiver,
  ) {
    this.history = new BlockHistory(context, HISTORY.symbols / context.symbolRate, HISTORY.mostBytes);
    this.queue = new SearchQueue(context.symbolRate, SIGHTING_SYMBOLS);
  }

  /** Where the receiver is to expect its carrier. */
  get centreHz(): number | null {
    return this.displacementHz === 0 ? this.expectedHz : this.homeHz + this.displacementHz;
  }

  private get homeHz(): number {
    return this.context.format === 'rf32' ? Math.abs(this.expectedHz ?? 0) : (this.expectedHz ?? 0);
  }

  /** 0 if there is nothing beyond the receiver's own reach. In audio with no offset, it searches the whole band. */
  private get widestHz(): number {
    const { format, tuning, sampleRate, symbolRate } = this.context;
    const inBandHz = (sampleRate - symbolRate) / 2 + Math.abs(this.homeHz);
    const widestHz = Math.min(this.traits.searchHz ?? tuning.widestSearchHz, inBandHz);
    return (format === 'rf32' && this.expectedHz === null) || widestHz <= this.traits.reachHz ? 0 : widestHz;
  }

  /** After the receiver has had the block. */
  process(block: SampleBlock): void {
    const { context, widestHz } = this;
    if (this.locked || widestHz === 0) return;
    this.now = (block.seconds + block.count / context.sampleRate) * context.symbolRate;
    this.history.add(block);
    this.detector ??= new EnergyDetector(context);
    this.detector.measure(block, (seenHz) => {
      const hertz = seenHz - (context.tuning.dopplerHz ?? 0);
      const mirror = context.format === 'rf32' && hertz < 0;
      if (!mirror && Math.abs(hertz - this.homeHz) <= widestHz && !this.isInReach(hertz))
        this.queue.see(hertz, this.now);
    });
    if (this.turn) this.probe?.process(block);
    this.takeTurns();
    this.followProbe();
  }

  observe({ lock, signal }: SignalStatus): void {
    if (lock.frame && !this.locked) this.forget();
    this.locked = lock.frame;
    if (this.turn && this.probe?.status().lock.carrier) this.turn.sawCarrier = true;
    if (lock.frame && signal.carrierOffsetHz !== null && this.widestHz > 0)
      this.follow(signal.carrierOffsetHz - this.homeHz);
  }

  /** A change that takes the user's place towards the signal replaces the displacement. Any other carries it along. */
  glide(expectedHz: number): void {
    const [beforeHz, { displacementHz }] = [this.homeHz, this];
    this.expectedHz = expectedHz;
    const changeHz = this.homeHz - beforeHz;
    if (Math.abs(changeHz - displacementHz) < Math.abs(changeHz)) this.displacementHz = 0;
    if (!this.turn) return;
    this.turn.hertz += changeHz;
    this.probe?.glide(this.turn.hertz);
  }

  /** No more of this stream will come. */
  drain(): void {
    if (this.turn) this.probe?.finish(this.now / this.context.symbolRate);
    this.followProbe();
    this.forget();
  }

  /** What was learnt of the crystal outlasts a break in the stream, but not a change of frequency. */
  restart(expectedHz: number | null): void {
    if (expectedHz !== this.expectedHz) this.displacementHz = 0;
    this.expectedHz = expectedHz;
    this.locked = false;
  }

  /** `hertz` is the carrier, from the expected place. */
  private follow(hertz: number): void {
    const { course, widestHz, displacementHz } = this;
    const { reachHz } = this.traits;
    if (!(Math.abs(hertz - course.lastHz) < FOLLOW.jump * reachHz)) course.firstHz = hertz;
    course.lastHz = hertz;
    const out = Math.abs(hertz - displacementHz) / reachHz;
    const drifts = out > FOLLOW.out && Math.abs(hertz - course.firstHz) > FOLLOW.travelled * reachHz;
    if (!drifts && out <= FOLLOW.edge) return;
    this.displacementHz = clamp(drifts ? hertz : (hertz + 3 * displacementHz) / 4, -widestHz, widestHz);
    if (this.displacementHz !== displacementHz) this.receiver.glide(this.homeHz + this.displacementHz);
  }

  private isInReach(hertz: number): boolean {
    return Math.abs(hertz - this.homeHz - this.displacementHz) <= this.traits.reachHz;
  }

  private forget(): void {
    this.history.clear();
    this.queue.clear();
    this.detector?.clear();
    this.turn = null;
  }

  private takeTurns(): void {
    const { turn, queue, now, traits } = this;
    if (this.probeFrames.length > 0 && turn) return;
    if (turn) {
      const longest = 2 * traits.longestSymbols + TURN_SYMBOLS;
      const hurried = !turn.sawCarrier && queue.hasWaiting(turn.candidate, now);
      const allowed = !hurried ? longest : Math.min(longest, TURN_SYMBOLS * 2 ** turn.candidate.turns);
      const strayed = Math.abs(turn.candidate.hertz - turn.hertz) > traits.reachHz / 2;
      if (now - turn.since > allowed || queue.isGone(turn.candidate, now))
        queue.endTurn(turn.candidate, turn.since, now);
      else if (!strayed) return;
      this.turn = null;
    }
    const candidate = queue.next(this.homeHz, now);
    if (candidate) this.startTurn(candidate);
  }

  private startTurn(candidate: Candidate): void {
    const { context } = this;
    const ignore = (): void => undefined;
    const sink = { stream: ignore, event: ignore, frame: (frame: Frame) => void this.probeFrames.push(frame) };
    const probe = (this.probe ??= this.createProbe({ ...context, site: { ...context.site }, sink }));
    probe.restart(candidate.hertz);
    this.probeFrames = [];
    this.turn = { candidate, hertz: candidate.hertz, since: this.now, sawCarrier: false };
    const seenAt = candidate.turns === 0 ? candidate.firstSeenAt : candidate.seenAt;
    for (const block of this.history.since((seenAt - LEAD_SYMBOLS) / context.symbolRate)) probe.process(block);
  }

  private followProbe(): void {
    const { turn, probe, receiver, probeFrames, context } = this;
    if (!turn || !probe || probeFrames.length === 0) return;
    this.probeFrames = [];
    const hertz = probe.status().signal.carrierOffsetHz ?? turn.hertz;
    const { lock, fec } = receiver.status();
    if (lock.frame || this.isInReach(hertz)) return;
    this.displacementHz = hertz - this.homeHz;
    receiver.restart(hertz);
    const drained = receiver.status().fec;
    // If it had these frames in hand after all, they must not come out twice.
    if (drained.blocks - drained.failed === fec.blocks - fec.failed) {
      const blocks = this.history.since(-Infinity);
      for (const frame of probeFrames) if (frame.seconds < blocks[0].seconds) context.sink.frame(frame);
      for (const block of blocks) receiver.process(block);
    }
    this.forget();
  }
}
