import { Type, type Static } from '@sinclair/typebox';
import { Check } from '@sinclair/typebox/value';
import { readFile } from 'node:fs/promises';
import { writeFileAtomically } from '../../common/atomic-file.js';
import { codeOf, describeFileError, messageOf } from '../../common/errors.js';
import { Nullable } from '../../common/schema.js';
import { DAY_MS, HOUR_MS, isoTime, MINUTE_MS } from '../../common/time.js';
import { parseElements, type Elements } from '../../sky/elements.js';
import { download, DownloadError, FAILURES, type DownloadOptions, type Failure } from './download.js';

export interface Clock {
  /** The time of day, which may jump. */
  nowMs(): number;
  /** From any start, and never jumps. */
  steadyMs(): number;
}

const KeptRecord = Type.Object({
  version: Type.Literal(1),
  attemptMs: Type.Number({ minimum: 0, maximum: 1e15 }),
  failure: Nullable(
    Type.Object({
      kind: Type.Union(FAILURES.map((kind) => Type.Literal(kind))),
      message: Type.String(),
      refusalsInARow: Type.Integer({ minimum: 0 }),
    }),
  ),
  /** The last good answer, as it came. */
  text: Nullable(Type.String()),
});
type KeptRecord = Static<typeof KeptRecord>;

/** A Raspberry Pi often starts the daemon before its network. */
const OFFLINE_WAIT_MS = 10 * MINUTE_MS;
const FAILURE_WAIT_MS = 8 * HOUR_MS;
const LONGEST_WAIT_MS = 8 * DAY_MS;
const CLOCK_JUMP_MS = MINUTE_MS;

export interface KeptDownloadOptions extends Omit<DownloadOptions, 'followRedirects'> {
  url: URL;
  path: string;
  norads: readonly number[];
  renewMs: number;
  /** Whether CelesTrak's rules apply: a redirect is an error, and no request goes out that cannot be noted on disk. */
  strict: boolean;
  clock: Clock;
}

/** The elements from one URL, and when it was last asked, both kept in one file. */
export class KeptDownload {
  elements: readonly Elements[] = [];
  private record: KeptRecord | null = null;
  private diskProblem: string | null = null;
  private loadedSteadyMs = 0;
  /** Of an attempt that this process made. */
  private attemptSteadyMs: number | null = null;

  constructor(private readonly options: KeptDownloadOptions) {}

  get warnings(): string[] {
    const warnings = this.diskProblem ? [this.diskProblem] : [];
    if (!this.record?.failure) return warnings;
    const next = `${isoTime(this.record.attemptMs + this.waitMs())
      .slice(0, 16)
      .replace('T', ' ')} UTC`;
    const meanwhile = this.elements.length > 0 ? 'The last ones stay in use' : 'A file of orbits can be given instead';
    // A query may hold a key.
    const { origin, pathname, searchParams } = this.options.url;
    const what = searchParams.has('CATNR') ? `the orbit of NORAD ${this.options.norads.join(', ')}` : 'orbits';
    const failed = `Cannot get ${what} from ${origin}${pathname}. ${this.record.failure.message}`;
    return [...warnings, `${failed} ${meanwhile}, and the next try is after ${next}.`];
  }

  /** Infinite if it has never been asked. */
  sinceAttemptMs(): number {
    const { clock } = this.options;
    if (this.attemptSteadyMs !== null) return clock.steadyMs() - this.attemptSteadyMs;
    if (!this.record) return Infinity;
    // Where the clock is behind the attempt, all that is certain is the time since it was read.
    return Math.max(clock.nowMs() - this.record.attemptMs, clock.steadyMs() - this.loadedSteadyMs);
  }

  isDue(): boolean {
    return this.sinceAttemptMs() >= this.waitMs();
  }

  /** Whether it failed so lately that the server is to be asked for nothing else either. */
  hasJustFailed(): boolean {
    return Boolean(this.record?.failure) && this.sinceAttemptMs() < Math.min(this.waitMs(), FAILURE_WAIT_MS);
  }

  /** Takes up what is on disk, if it is newer: another process may share the directory. */
  async load(): Promise<void> {
    const { path, norads, clock } = this.options;
    try {
      const record: unknown = JSON.parse(await readFile(path, 'utf8'));
      if (!Check(KeptRecord, record)) throw new Error('Not a record of this version');
      if (this.record && record.attemptMs <= this.record.attemptMs) return;
      [this.record, this.attemptSteadyMs, this.loadedSteadyMs] = [record, null, clock.steadyMs()];
      if (record.text !== null) this.elements = parseElements(record.text, path, norads);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return;
      this.diskProblem = codeOf(error) ? describeFileError('read', path, error) : `${path} is damaged, and is skipped.`;
    }
  }

  /** After a jump of the clock, dates this process's attempt anew, or a restart would take it to be days old. */
  async followClock(): Promise<void> {
    if (!this.record || this.attemptSteadyMs === null) return;
    const attemptMs = this.options.clock.nowMs() - this.sinceAttemptMs();
    if (Math.abs(attemptMs - this.record.attemptMs) > CLOCK_JUMP_MS) await this.save({ ...this.record, attemptMs });
  }

  async renew(): Promise<void> {
    const { url, norads, strict, clock } = this.options;
    const attempt = { version: 1, attemptMs: clock.nowMs(), text: this.record?.text ?? null } as const;
    const refusals = this.record?.failure?.refusalsInARow ?? 0;
    const failed = (kind: Failure, message: string): KeptRecord => ({
      ...attempt,
      failure: { kind, message, refusalsInARow: refusals + (kind === 'refused' ? 1 : 0) },
    });
    // Noted first, so that a daemon that dies and is restarted does not ask each time.
    const isNoted = await this.write(failed('unanswered', 'The download was interrupted.'));
    const steadyMs = clock.steadyMs();
    let outcome: KeptRecord;
    try {
      if (!isNoted && strict) throw new DownloadError('offline', 'It is not asked while its answer cannot be kept.');
      const text = await download(url, { ...this.options, followRedirects: !strict });
      const elements = parseElements(text, 'The answer', norads);
      if (elements.length === 0 && this.elements.length > 0) throw new Error('The answer has other satellites only.');
      this.elements = elements;
      outcome = { ...attempt, failure: null, text };
    } catch (error) {
      outcome = failed(error instanceof DownloadError ? error.failure : 'refused', messageOf(error));
    }
    this.attemptSteadyMs = steadyMs;
    await this.save(outcome);
  }

  private waitMs(): number {
    const { renewMs } = this.options;
    const failure = this.record?.failure;
    if (!failure) return renewMs;
    if (failure.kind === 'refused') return Math.min(DAY_MS * 2 ** (failure.refusalsInARow - 1), LONGEST_WAIT_MS);
    return failure.kind === 'offline' ? OFFLINE_WAIT_MS : FAILURE_WAIT_MS;
  }

  private async save(record: KeptRecord): Promise<void> {
    this.record = record;
    await this.write(record);
  }

  private async write(record: KeptRecord): Promise<boolean> {
    const { path } = this.options;
    this.diskProblem = await writeFileAtomically(path, JSON.stringify(record)).then(
      () => null,
      (error) => describeFileError('write', path, error),
    );
    return this.diskProblem === null;
  }
}
