import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Passes } from '../common/passes.js';
import { UsageError } from '../common/errors.js';
import { blame } from '../config/resolve.js';
import type { Config, ReceiverConfig } from '../config/schema.js';
import { locationOf } from '../config/station-schema.js';
import { modeNamed } from '../pipeline/modes/index.js';
import { lookUpSatellite } from '../sky/catalogue.js';
import { Archive } from './archive/archive.js';
import { loadCodec } from './archive/image-codec.js';
import { OrbitStore, urlOfOrbits } from './orbits/orbit-store.js';
import { noradsNeededBy } from './orbits/needed-orbits.js';
import { checkOutputs, openOutput } from './outputs/index.js';
import type { Output } from './outputs/output.js';
import { PassStore } from './passes/pass-store.js';
import { Radio } from './radios/radio.js';
import { RadioSchedule, type Member } from './radios/radio-schedule.js';
import { countRadios, groupByRadio, type RadioCounts } from './radios/sharing.js';
import { ReceiverService } from './receiver-service.js';
import { SatelliteFollower } from './satellite-follower.js';

/** Radios are opened one at a time, but a source that takes longer than this does not hold up the rest. */
const TURN_MS = 2000;
const TICK_MS = 1000;

/** Refuses a configuration that can never work. It opens nothing. */
export function checkStation(config: Config, plugged: RadioCounts = {}): void {
  groupByRadio(config, plugged);
  checkOutputs(config);
  const { orbits } = config.station;
  if (orbits !== undefined) blame(['station', 'orbits'], () => urlOfOrbits(orbits));
}

/** Reads and checks a configuration. The USB bus is looked at only if receivers cannot share the radio that they name. */
export async function loadStation(path: string): Promise<{ config: Config; plugged: RadioCounts }> {
  // The YAML parser takes a while to load, which commands without a configuration are spared.
  const { loadConfig } = await import('../config/load.js');
  let read: Config | undefined;
  try {
    return { config: loadConfig(path, (config) => checkStation((read = config))), plugged: {} };
  } catch (error) {
    const plugged = read && error instanceof UsageError ? await countRadios(read) : {};
    if (!Object.values(plugged).some((count) => count > 1)) throw error;
    return { config: loadConfig(path, (config) => checkStation(config, plugged)), plugged };
  }
}

const givesPictures = ({ mode }: ReceiverConfig): boolean => modeNamed(mode).gives.products !== undefined;

/** The radios and receivers of one daemon, with its orbits and its archive. */
export class Station {
  /** In the order of the configuration. */
  readonly receivers: ReceiverService[] = [];
  readonly archive: Archive;
  private readonly schedules: RadioSchedule[] = [];
  private stores: { orbits: OrbitStore; passes: PassStore } | null = null;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly config: Config,
    private readonly logger: Logger,
    private readonly nowMs: () => number = Date.now,
  ) {
    this.archive = new Archive(config.station, (message) => logger.warn(message));
  }

  get radios(): Radio[] {
    return this.schedules.map(({ radio }) => radio);
  }

  /** Rejects with a UsageError if a receiver can never work; call `stop` then too. A radio that is away is no fault. */
  async start(plugged: RadioCounts = {}): Promise<void> {
    const { config } = this;
    const groups = groupByRadio(config, plugged);
    if (config.receivers.some((receiver) => givesPictures(receiver) || receiver.satellite !== undefined))
      await this.openStores();
    for (const group of groups) {
      const radio = new Radio(group, { daemon: true });
      const members: Member[] = [];
      this.schedules.push(new RadioSchedule(radio, members));
      for (const receiver of group.configs) if (!this.stopped) members.push(await this.addReceiver(receiver, radio));
    }
    await this.tick();
    const starts: Promise<void>[] = [];
    for (const radio of this.radios) {
      if (this.stopped) return;
      starts.push(radio.start());
      await Promise.race([starts.at(-1), sleep(TURN_MS, undefined, { ref: false })]);
    }
    if (!this.stopped) this.timer = setInterval(() => void this.tick(), TICK_MS).unref();
    await Promise.all(starts);
  }

  passes(query: { receiver?: string; limit: number }): Passes {
    const [nowMs, elements] = [this.nowMs(), this.stores?.orbits.elements ?? []];
    const upcoming = this.schedules
      .flatMap(({ members }) => members.flatMap(({ follower }) => follower?.upcoming(nowMs, elements) ?? []))
      .filter(({ receiver }) => receiver === (query.receiver ?? receiver))
      .sort((a, b) => a.rise.localeCompare(b.rise));
    const past = (this.stores?.passes.past(nowMs, query) ?? []).map((pass) => ({
      ...pass,
      pictures: pass.pictures.filter((id) => this.archive.pictures.find(id)),
    }));
    return { upcoming, past };
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearInterval(this.timer);
    await Promise.all([this.stores?.orbits.close(), ...this.receivers.map((receiver) => receiver.stop())]);
    for (const { members } of this.schedules) for (const { follower } of members) await follower?.close();
  }

  private async openStores(): Promise<void> {
    const { station, receivers } = this.config;
    const orbits = await OrbitStore.open({ ...station, norads: noradsNeededBy(receivers, station) });
    await this.archive.open();
    // Loading it takes the main thread for a moment, which would later delay samples and requests.
    if (receivers.some(givesPictures)) await loadCodec();
    this.stores = { orbits, passes: await PassStore.open(station.directory, (message) => this.logger.warn(message)) };
  }

  private async addReceiver(config: ReceiverConfig, radio: Radio): Promise<Member> {
    const { receivers, stores, archive, logger } = this;
    const outputs: Output[] = [];
    try {
      for (const output of config.outputs) outputs.push(await openOutput(output, modeNamed(config.mode).gives));
    } catch (error) {
      await Promise.all(outputs.map((output) => output.close()));
      throw error;
    }
    const receiver = new ReceiverService(config, radio, { outputs, store: archive, logger });
    const order = this.config.receivers.map(({ id }) => id);
    receivers.push(receiver);
    receivers.sort((a, b) => order.indexOf(a.config.id) - order.indexOf(b.config.id));
    if (config.satellite === undefined || !stores) return { receiver, follower: null };
    const [target, location] = [lookUpSatellite(config.satellite), locationOf(this.config.station)];
    return { receiver, follower: new SatelliteFollower(receiver, target, location, stores.passes, this.nowMs) };
  }

  private async tick(): Promise<void> {
    if (!this.stores) return;
    const { orbits, passes } = this.stores;
    void orbits.refresh();
    void this.archive.tidy(passes);
    for (const { products } of this.receivers) if (products) products.elements = orbits.elements;
    await Promise.all(this.schedules.map((each) => each.tick(this.nowMs(), orbits.elements, orbits.warnings)));
  }
}
