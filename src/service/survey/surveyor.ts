import { BYTES_PER_SAMPLE } from '../../common/samples.js';
import type { SurveyFinding } from '../../common/survey.js';
import { isPsk } from '../../pipeline/measure/survey/carriers.js';
import { LEAST_SAMPLES } from '../../pipeline/measure/survey/survey.js';
import type { Placement } from '../../pipeline/receive-chain.js';
import { Diagnosis, type SurveyedSettings } from './diagnosis.js';
import { ExcerptBuffer } from './excerpt-buffer.js';
import { surveyInThread } from './thread.js';

const DAEMON = { excerpt: { seconds: 4, bytes: 8 * 2 ** 20 }, trialSeconds: 1.5 };
const DECODE = { excerpt: { seconds: 15, bytes: 16 * 2 ** 20 }, trialSeconds: 3 };
/** In the daemon, in seconds of samples: before the first survey of a search, and between the later ones. */
const WAIT = { first: 3, second: 20, longest: 300 };

/** A surveyor whose samples have stopped for this long loses its turn. */
const STALLED_MS = 2000;

/** In the daemon, one surveyor at a time gathers an excerpt and surveys it, however many receivers are searching. */
const turn: { holder: Surveyor | null; untilMs: number } = { holder: null, untilMs: 0 };

interface Taken {
  buffer: ExcerptBuffer;
  placement: Placement;
}

/** Finds out why a receiver finds nothing, from excerpts of its samples, in a thread of its own. */
export class Surveyor {
  /** Null until a survey of the present search is done. */
  latest: SurveyFinding | null = null;
  private filling: Taken | null = null;
  /** For decode: the excerpts from the start of the input, and the two latest. */
  private kept: Taken[] = [];
  private running: AbortController | null = null;
  private tuning = '';
  private stopped = false;
  /** These count from the start of the search. */
  private seconds = 0;
  private nextSeconds = 0;
  private waitSeconds = 0;

  constructor(
    private readonly settings: SurveyedSettings,
    private readonly policy: { daemon: boolean },
  ) {}

  /** Takes whole samples, which are only lent. */
  feed(bytes: Uint8Array, placement: Placement, searching: boolean): void {
    const { format, sampleRate } = this.settings;
    const { daemon } = this.policy;
    // A decode that has found its signal needs no survey, whatever follows.
    if (!searching && !daemon) this.stop();
    if (this.stopped) return;
    const tuning = searching ? [placement.offsetHz, placement.shiftHz, placement.frequencyHz].join() : '';
    if (tuning !== this.tuning) this.restart(tuning);
    if (!searching) return;

    if (!this.filling && this.seconds >= this.nextSeconds && (!daemon || this.takeTurn()))
      this.filling = { buffer: new ExcerptBuffer(this.settings, (daemon ? DAEMON : DECODE).excerpt), placement };
    this.seconds += bytes.length / BYTES_PER_SAMPLE[format] / sampleRate;
    const { filling } = this;
    filling?.buffer.add(bytes);
    if (filling && daemon) turn.untilMs = performance.now() + STALLED_MS;
    if (!filling?.buffer.full) return;
    this.filling = null;
    if (daemon) void this.surveyInBackground(filling);
    else this.keep(filling);
  }

  /** For decode, at the end of its input. Null if it found its signal, or had too few samples to tell. */
  async finish(): Promise<SurveyFinding | null> {
    if (this.policy.daemon) return this.latest;
    const [first, ...later] = [...this.kept, ...(this.filling ? [this.filling] : [])];
    [this.kept, this.filling] = [[], null];
    // A recording of a pass has its signal in the middle.
    for (const taken of first ? [...later, first] : []) {
      if (taken.buffer.samples < LEAST_SAMPLES || this.stopped) continue;
      const finding = await this.survey(taken);
      if (finding && (finding.carriers.length > 0 || !this.latest?.carriers.length)) this.latest = finding;
      if (finding?.carriers.some(isPsk)) break;
    }
    return this.latest;
  }

  stop(): void {
    if (!this.stopped) this.restart('');
    this.stopped = true;
  }

  private takeTurn(): boolean {
    if (performance.now() < turn.untilMs) return false;
    if (turn.holder) turn.holder.filling = null;
    turn.holder = this;
    return true;
  }

  private restart(tuning: string): void {
    if (turn.holder === this && this.filling) turn.untilMs = 0;
    this.running?.abort();
    [this.tuning, this.latest, this.filling, this.kept] = [tuning, null, null, []];
    this.seconds = 0;
    this.nextSeconds = this.policy.daemon ? WAIT.first : 0;
    this.waitSeconds = WAIT.second;
  }

  /** Each excerpt starts twice as far in as the one before, so one of the last two is near the middle of any input. */
  private keep(taken: Taken): void {
    if (this.kept.push(taken) > 3) this.kept.splice(1, 1);
    this.nextSeconds = 2 * this.seconds;
  }

  private async surveyInBackground(taken: Taken): Promise<void> {
    this.nextSeconds = this.seconds + this.waitSeconds;
    this.waitSeconds = Math.min(2 * this.waitSeconds, WAIT.longest);
    turn.untilMs = Infinity;
    this.latest = (await this.survey(taken)) ?? this.latest;
    turn.untilMs = 0;
  }

  /** Null if it was stopped. A survey that fails is null too: it is only advice, and must not end the reception. */
  private async survey({ buffer, placement }: Taken): Promise<SurveyFinding | null> {
    const { daemon } = this.policy;
    const { signal } = (this.running = new AbortController());
    const job = {
      excerpt: buffer.excerpt(),
      trialSeconds: (daemon ? DAEMON : DECODE).trialSeconds,
      background: daemon,
    };
    const carriers = await surveyInThread(job, signal).catch(() => null);
    this.running = null;
    if (!carriers || signal.aborted) return null;
    return new Diagnosis(this.settings, placement, daemon ? 'keys' : 'flags').finding(carriers, buffer.seconds);
  }
}
