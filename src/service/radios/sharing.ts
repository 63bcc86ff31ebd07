// Which receivers share a radio.
import { UsageError } from '../../common/errors.js';
import { blame } from '../../config/resolve.js';
import { RADIO_KEYS, type Config, type ReceiverConfig } from '../../config/schema.js';
import { locationOf } from '../../config/station-schema.js';
import { radioNamed, USB_DRIVERS } from '../../drivers/index.js';
import type { Source } from '../../drivers/source.js';
import { listRadios } from '../../drivers/usb/inventory.js';
import { lookUpSatellite } from '../../sky/catalogue.js';
import { sourceFor } from '../sources.js';
import { RadioPlan } from './radio-plan.js';

export interface RadioGroup {
  source: Source;
  plan: RadioPlan;
  /** Each with the radio's settings, whichever of them gave those. */
  configs: ReceiverConfig[];
}

/** How many radios of each type are plugged in. */
export type RadioCounts = Readonly<Record<string, number>>;

export function hasPredictedPasses({ satellite }: ReceiverConfig, { station }: Pick<Config, 'station'>): boolean {
  return satellite !== undefined && lookUpSatellite(satellite).orbit === 'low' && locationOf(station) !== null;
}

function withAgreedSettings(config: Config, indices: number[]): ReceiverConfig[] {
  const agreed: Record<string, unknown> = {};
  for (const key of RADIO_KEYS) {
    const [first, ...others] = indices.filter((index) => config.statedKeys?.[index].includes(key));
    if (first === undefined) continue;
    const valueOf = (index: number): string =>
      String(config.receivers[index][key])
        .toLowerCase()
        .replace(/(\.0*)?\s*(db)?$/, '');
    const other = others.find((index) => valueOf(index) !== valueOf(first));
    if (other !== undefined)
      blame(['receivers', other, key], () => {
        const [one, two] = [first, other].map((index) => `"${config.receivers[index].id}" gives ${valueOf(index)}`);
        throw new UsageError(
          `${one} and ${two}, but they share a radio, which has one ${key}. Give it once, or make them agree.`,
        );
      });
    agreed[key] = config.receivers[first][key];
  }
  return indices.map((index) => ({ ...config.receivers[index], ...agreed }));
}

function groupOf(config: Config, indices: number[]): RadioGroup {
  const configs = withAgreedSettings(config, indices);
  const takesTurns = (receiver: ReceiverConfig): boolean => hasPredictedPasses(receiver, config);
  const source = blame(['receivers', indices[0]], () => sourceFor(configs[0]));
  // Each alone first, so that a receiver's own fault is laid at its own line.
  const [plan] = configs.map((own, n) => blame(['receivers', indices[n]], () => new RadioPlan(source, [own])));
  if (configs.length === 1) return { source, plan, configs };
  const last = indices[indices.length - 1];
  return { source, plan: blame(['receivers', last], () => new RadioPlan(source, configs, takesTurns)), configs };
}

/**
 * Throws a SettingError for receivers that can never work. It opens nothing. Where receivers name just "rtl-sdr" or
 * "hackrf" and cannot share one, but as many are plugged in, each takes its own.
 */
export function groupByRadio(config: Config, plugged: RadioCounts = {}): RadioGroup[] {
  const sharing = new Map<string | number, number[]>();
  config.receivers.forEach(({ source }, index) => {
    const key = radioNamed(source) ?? index;
    sharing.set(key, [...(sharing.get(key) ?? []), index]);
  });
  return [...sharing].flatMap(([name, indices]) => {
    try {
      return groupOf(config, indices);
    } catch (error) {
      if (indices.length < 2 || !(plugged[name] >= indices.length)) throw error;
      return indices.map((index) => groupOf(config, [index]));
    }
  });
}

/** Looks at the USB bus only for a type that several receivers name without a serial. */
export async function countRadios({ receivers }: Config): Promise<RadioCounts> {
  const counts: Record<string, number> = {};
  for (const driver of USB_DRIVERS)
    if (receivers.filter(({ source }) => radioNamed(source) === driver.type).length > 1)
      counts[driver.type] = (await listRadios(driver).catch(() => [])).length;
  return counts;
}
