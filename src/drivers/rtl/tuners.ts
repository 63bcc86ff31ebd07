// The tuners that RTL-SDRs are sold with: how each is recognised, and its gains as rtl_sdr lists them.
import { libusbCode } from '../usb/faults.js';
import type { Rtl2832u } from './rtl2832u.js';

export interface TunerModel {
  name: string;
  i2cAddress: number;
  id: { register: number; value: number; mask?: number };
  /** In rising order. */
  gainsDb: readonly number[];
}

const R82XX = {
  id: { register: 0, value: 0x69 },
  gainsDb: [
    0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4, 28, 29.7, 32.8, 33.8, 36.4, 37.2,
    38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48, 49.6,
  ],
};
/** The R820T2, the R860 and the R828S answer as this one does. */
export const R820T: TunerModel = { name: 'R820T', i2cAddress: 0x34, ...R82XX };
export const R828D: TunerModel = { name: 'R828D', i2cAddress: 0x74, ...R82XX };
const E4000: TunerModel = {
  name: 'E4000',
  i2cAddress: 0xc8,
  id: { register: 2, value: 0x40 },
  gainsDb: [-1, 1.5, 4, 6.5, 9, 11.5, 14, 16.5, 19, 21.5, 24, 29, 34, 42],
};
const FC0012: TunerModel = {
  name: 'FC0012',
  i2cAddress: 0xc6,
  id: { register: 0, value: 0xa1 },
  gainsDb: [-9.9, -4, 7.1, 17.9, 19.2],
};
const FC0013: TunerModel = {
  name: 'FC0013',
  i2cAddress: 0xc6,
  id: { register: 0, value: 0xa3 },
  gainsDb: [
    -9.9, -7.3, -6.5, -6.3, -6, -5.8, -5.4, 5.8, 6.1, 6.3, 6.5, 6.7, 6.8, 7, 7.1, 17.9, 18.1, 18.2, 18.4, 18.6, 18.8,
    19.1, 19.7,
  ],
};
const FC2580: TunerModel = {
  name: 'FC2580',
  i2cAddress: 0xac,
  id: { register: 1, value: 0x56, mask: 0x7f },
  gainsDb: [0],
};

/** By the number in rtl_tcp's greeting. */
export const TUNERS_BY_NUMBER = [undefined, E4000, FC0012, FC0013, FC2580, R820T, R828D];

/** The FC0012 and the FC2580 answer only after a pulse on this pin. */
const TUNER_RESET_PIN = 4;

/** The tuner's nearest gain, or the lower of two that are as near: rtl_sdr's choice. */
export function nearestGain({ gainsDb }: TunerModel, decibels: number): number {
  const distance = (gain: number): number => Math.round(100 * Math.abs(gain - decibels));
  return gainsDb.reduce((best, gain) => (distance(gain) < distance(best) ? gain : best));
}

async function firstToAnswer(chip: Rtl2832u, models: TunerModel[]): Promise<TunerModel | undefined> {
  for (const model of models) {
    const { register, value, mask = 0xff } = model.id;
    try {
      if (((await chip.readI2c(model.i2cAddress, register, 1))[0] & mask) === value) return model;
    } catch (error) {
      // Any other fault is how the chip says that nothing has this address.
      if (libusbCode(error) === 'NO_DEVICE') throw error;
    }
  }
  return undefined;
}

export function findTuner(chip: Rtl2832u): Promise<TunerModel | undefined> {
  return chip.withI2c(async () => {
    const awake = await firstToAnswer(chip, [R820T, R828D, E4000, FC0013]);
    if (awake) return awake;
    for (const level of [true, false]) await chip.setGpio(TUNER_RESET_PIN, level);
    return firstToAnswer(chip, [FC2580, FC0012]);
  });
}
