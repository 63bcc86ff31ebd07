import { SerialQueue } from '../../common/serial-queue.js';
import type { RateLimits, SampleSink, Source, SourceInfo, Tuning } from '../source.js';
import { explainFault, RadioFault } from './faults.js';
import { RadioFinder, type UsbModel } from './finder.js';
import type { UsbLink } from './link.js';

/** What a driver does with one opening of its radio. Its errors may be as libusb gave them. */
export interface RadioSession {
  /** Sets everything. */
  start(tuning: Tuning): Promise<SourceInfo>;
  /** Sets the frequency and the gain, each only if it has changed. */
  tune(tuning: Tuning): Promise<SourceInfo>;
  stream(sink: SampleSink, stop: AbortSignal): Promise<void>;
  switchOff(): Promise<void>;
}

export interface UsbDriver extends UsbModel {
  rates: RateLimits;
  check(tuning: Tuning): void;
  createSession(link: UsbLink, serial: string): RadioSession;
}

/** What the USB radios share: finding and claiming one, wording its faults, and leaving it off. */
export class UsbRadio implements Source {
  readonly kind = 'radio';
  readonly type: string;
  readonly rates: RateLimits;
  private readonly finder: RadioFinder;
  private opening: { link: UsbLink; session: RadioSession } | null = null;
  /** A change takes many requests, and those of two must not mix. */
  private readonly changes = new SerialQueue();

  constructor(
    private readonly driver: UsbDriver,
    selector = '',
  ) {
    this.type = driver.type;
    this.rates = driver.rates;
    this.finder = new RadioFinder(driver, selector);
  }

  check(tuning: Tuning): void {
    this.driver.check(tuning);
  }

  async open(tuning: Tuning): Promise<SourceInfo> {
    this.check(tuning);
    const { link, serial } = await this.finder.claim();
    this.opening = { link, session: this.driver.createSession(link, serial) };
    return this.changes.run(() => this.withSession((session) => session.start(tuning)));
  }

  retune(tuning: Tuning): Promise<SourceInfo> {
    return this.changes.run(() => this.withSession((session) => session.tune(tuning)));
  }

  stream(sink: SampleSink, stop: AbortSignal): Promise<void> {
    return this.withSession((session) => session.stream(sink, stop));
  }

  async close(): Promise<void> {
    const { opening } = this;
    this.opening = null;
    if (!opening) return;
    await this.changes.run(() => opening.session.switchOff()).catch(() => undefined);
    await opening.link.close();
  }

  private async withSession<T>(use: (session: RadioSession) => Promise<T>): Promise<T> {
    const { title } = this.driver;
    if (!this.opening) throw new RadioFault(`The ${title} is not open.`);
    try {
      return await use(this.opening.session);
    } catch (error) {
      throw explainFault(title, error);
    }
  }
}
