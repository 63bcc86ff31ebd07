import type { Aim, UpcomingPass } from '../common/passes.js';
import { roundTo } from '../common/units.js';
import { DEFAULT_MIN_ELEVATION } from '../config/station-schema.js';
import type { Target } from '../sky/catalogue.js';
import type { Elements } from '../sky/elements.js';
import { Forecast, type Outlook } from '../sky/forecast.js';
import { aimsAt, roundedDirection, type Location } from '../sky/geometry.js';
import { plannedPass } from '../sky/passes.js';
import type { Turn } from '../sky/schedule.js';
import { DopplerSteering } from './doppler-steering.js';
import { PassRecorder } from './passes/pass-recorder.js';
import type { PassStore } from './passes/pass-store.js';
import type { ReceiverService } from './receiver-service.js';

/** Follows one receiver's satellite: predicts its passes, steers the Doppler shift, and records what was heard. */
export class SatelliteFollower {
  private readonly forecast: Forecast;
  private readonly recorder: PassRecorder | null;
  private readonly aims: Aim[];

  constructor(
    private readonly receiver: ReceiverService,
    private readonly target: Target,
    location: Location | null,
    store: PassStore,
    nowMs: () => number,
  ) {
    const { config, feed } = receiver;
    // The sky says nothing of when a recording or a simulated signal is there.
    const predicted = location !== null && target.orbit === 'low' && feed.radio.source.kind === 'radio';
    this.forecast = new Forecast(target, predicted ? location : null, config.minElevation ?? DEFAULT_MIN_ELEVATION);
    this.aims = location ? aimsAt(target, location) : [];
    const recorder = (this.recorder = target.orbit === 'geostationary' ? null : new PassRecorder(config.id, store));
    if (predicted) feed.doppler = new DopplerSteering();
    receiver.subscribe('picture', (id, { satellite }) => recorder?.addPicture(id, nowMs(), satellite));
  }

  outlookAt(nowMs: number, elements: readonly Elements[]): Outlook {
    return this.forecast.outlookAt(nowMs, elements);
  }

  upcoming(nowMs: number, elements: readonly Elements[]): UpcomingPass[] {
    return this.forecast.upcoming(this.receiver.config.id, nowMs, elements);
  }

  /** For about once a second. `orbitWarnings` are those of the station's orbits. */
  follow(nowMs: number, turn: Turn, outlook: Outlook, orbitWarnings: readonly string[]): void {
    const { receiver, forecast, target } = this;
    const { feed } = receiver;
    const pass = turn.listening ? turn.pass : null;
    const look = pass && forecast.lookAt(pass, nowMs);
    const relative = pass && forecast.dopplerAt(pass, nowMs, 1);
    feed.doppler?.follow(relative && { shift: relative.shiftHz, perSecond: relative.rateHzPerSecond }, feed.seconds);
    if (feed.doppler) feed.place();

    const { state, signal, payload, source } = receiver.status();
    const heard = 'satellite' in payload && typeof payload.satellite === 'string' ? payload.satellite : null;
    // Where passes are predicted, the last frames of one must not start another under the name that they give.
    const satellite = target.orbit === 'fleet' ? target.name : outlook.always ? heard : null;
    const frames = receiver.frames.total;
    this.recorder?.update({ nowMs, locked: state === 'locked', esn0Db: signal.esn0Db, frames, satellite, pass, look });

    const shown = pass ?? outlook.passes.at(0);
    receiver.skyWarnings = target.orbit === 'low' ? [...outlook.warnings, ...orbitWarnings] : [];
    receiver.satellite = {
      name: target.name,
      waitingFor: turn.listening ? null : turn.reason === 'down' ? 'pass' : 'radio',
      pass: shown ? plannedPass(receiver.config.id, shown) : null,
      look: look && roundedDirection(look),
      dopplerHz: relative && roundTo(relative.shiftHz * (source.frequency ?? 0), 0),
      aims: this.aims,
      orbitAgeDays: outlook.orbitAgeDays === null ? null : roundTo(outlook.orbitAgeDays, 2),
      silentGoodPasses: this.recorder?.silentGoodPasses(nowMs) ?? 0,
    };
  }

  async close(): Promise<void> {
    await this.recorder?.close();
  }
}
