import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { uptime } from 'node:os';
import { join } from 'node:path';
import { codeOf, messageOf, UsageError } from '../../common/errors.js';
import { DAY_MS, HOUR_MS } from '../../common/time.js';
import { clamp } from '../../common/units.js';
import { readElementsFile, type Elements } from '../../sky/elements.js';
import { KeptDownload, type Clock } from './kept-download.js';

const CELESTRAK = 'https://celestrak.org/NORAD/elements/gp.php';
/** CelesTrak asks for no more than three or four requests a day, so with more satellites each is renewed less often. */
const RENEW_MS = { least: DAY_MS, perSatellite: 6 * HOUR_MS, most: 7 * DAY_MS };
const TIMEOUT_MS = 30_000;

/** The system's uptime runs on while it sleeps, as a process's own does not. */
const SYSTEM_CLOCK: Clock = { nowMs: () => Date.now(), steadyMs: () => uptime() * 1000 };

export interface OrbitStoreOptions {
  /** A file or a URL. Without it, CelesTrak. */
  orbits?: string;
  /** The station's. */
  directory: string;
  /** The satellites whose orbits are needed. With none, no server is asked. */
  norads: readonly number[];
  clock?: Clock;
  /** In place of CelesTrak's, and asked by the same rules. */
  defaultUrl?: string;
  timeoutMs?: number;
}

/** Null for a file. Throws a UsageError for a URL that cannot be used. */
export function urlOfOrbits(orbits: string): URL | null {
  if (!/^[a-z][a-z\d+.-]+:\/\//i.test(orbits)) return null;
  const url = URL.canParse(orbits) ? new URL(orbits) : null;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new UsageError(
    'The URL of the orbits cannot be used. Give a file, or an http or https URL without a password.',
  );
}

function downloadsFor(options: OrbitStoreOptions, url: URL | null, stop: AbortSignal): KeptDownload[] {
  const { directory, clock = SYSTEM_CLOCK, defaultUrl = CELESTRAK, timeoutMs = TIMEOUT_MS } = options;
  const norads = [...new Set(options.norads)];
  const shared = { clock, timeoutMs, stop };
  if (url && norads.length > 0) {
    const path = join(
      directory,
      'orbits',
      `url-${createHash('sha256').update(url.href).digest('hex').slice(0, 16)}.json`,
    );
    const strict = /(^|\.)celestrak\.(org|com)$/.test(url.hostname);
    return [new KeptDownload({ ...shared, url, path, norads, renewMs: RENEW_MS.least, strict })];
  }
  const renewMs = clamp(norads.length * RENEW_MS.perSatellite, RENEW_MS.least, RENEW_MS.most);
  return norads.map((norad) => {
    const url = new URL(`?CATNR=${norad}&FORMAT=json`, defaultUrl);
    const path = join(directory, 'orbits', `${norad}.json`);
    return new KeptDownload({ ...shared, url, path, norads: [norad], renewMs, strict: true });
  });
}

/** The station's orbital elements, from a file or a server. It has no timer: its owner calls `refresh`. */
export class OrbitStore {
  /** The same array until the elements change. */
  elements: readonly Elements[] = [];
  private readonly file: string | null;
  private fileStamp = '';
  private fileProblem: string | null = null;
  private readonly downloads: KeptDownload[];
  private readonly stop = new AbortController();
  private refreshing: Promise<void> | null = null;

  private constructor(private readonly options: OrbitStoreOptions) {
    const url = options.orbits === undefined ? null : urlOfOrbits(options.orbits);
    this.file = url ? null : (options.orbits ?? null);
    this.downloads = this.file === null ? downloadsFor(options, url, this.stop.signal) : [];
  }

  /** Reads what is on disk, and asks no server. Throws a UsageError for a file or a URL that cannot be used. */
  static async open(options: OrbitStoreOptions): Promise<OrbitStore> {
    const store = new OrbitStore(options);
    if (store.file !== null) await store.readIfChanged(store.file);
    for (const kept of store.downloads) await kept.load();
    store.gatherDownloads();
    return store;
  }

  get warnings(): string[] {
    return this.fileProblem ? [this.fileProblem] : this.downloads.flatMap((kept) => kept.warnings);
  }

  /** Rereads a file that has changed, or downloads what is due. Cheap enough to call each second, and never rejects. */
  refresh(): Promise<void> {
    this.refreshing ??= (this.file === null ? this.renewDownloads() : this.rereadFile(this.file)).finally(() => {
      this.refreshing = null;
    });
    return this.refreshing;
  }

  async close(): Promise<void> {
    this.stop.abort();
    await this.refreshing;
  }

  private async readIfChanged(file: string): Promise<void> {
    const stamp = await stat(file).then(
      ({ ino, size, ctimeMs, mtimeMs }) => [ino, size, ctimeMs, mtimeMs].join(),
      (error) => String(codeOf(error)),
    );
    if (stamp === this.fileStamp) return;
    this.fileStamp = stamp;
    this.elements = readElementsFile(file, this.options.norads);
    this.fileProblem = null;
  }

  private rereadFile(file: string): Promise<void> {
    return this.readIfChanged(file).catch((error) => {
      this.fileProblem = `${messageOf(error)} The last orbits stay in use.`;
    });
  }

  private async renewDownloads(): Promise<void> {
    for (const kept of this.downloads) await kept.followClock();
    // Longest ago first, so that one number that the server does not know cannot keep the others from their turn.
    for (const kept of this.downloads.toSorted((a, b) => b.sinceAttemptMs() - a.sinceAttemptMs() || 0)) {
      const mayAsk = (): boolean =>
        !this.stop.signal.aborted && kept.isDue() && !this.downloads.some((other) => other.hasJustFailed());
      if (mayAsk()) await kept.load();
      if (mayAsk()) await kept.renew();
    }
    this.gatherDownloads();
  }

  private gatherDownloads(): void {
    if (this.file !== null) return;
    const gathered = this.downloads.flatMap((kept) => kept.elements);
    if (gathered.length !== this.elements.length || gathered.some((set, index) => set !== this.elements[index]))
      this.elements = gathered;
  }
}
