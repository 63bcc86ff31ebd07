import { setTimeout as sleep } from 'node:timers/promises';
import type { SignalPath } from './boards.js';
import { amplifiers, frontEnd, synthesiser, TELEVISION_FILTER, type IfFilter } from './r82xx-fields.js';
import { R82xxRegisters } from './r82xx-registers.js';
import type { Rtl2832u } from './rtl2832u.js';

const CALIBRATION_HZ = 56e6;
/** What a calibration gives when it has run to either end of its range. */
const FAILED_TRIMS = [0x0, 0xf];
const CALIBRATION_TRIES = 2;
const LOCK_POLLS = 4;
const LOCK_POLL_MS = 5;

/** An R820T or an R828D tuner. */
export class R82xx {
  private readonly registers: R82xxRegisters;

  constructor(
    private readonly chip: Rtl2832u,
    i2cAddress: number,
    private readonly crystalHz: number,
  ) {
    this.registers = new R82xxRegisters(chip, i2cAddress);
  }

  powerOn(): Promise<void> {
    return this.chip.withI2c(async () => this.registers.set({ filterTrim: await this.calibrateFilter() }));
  }

  /** Resolves with the oscillator's frequency as achieved, or null if the PLL does not lock. */
  tune(oscillatorHz: number, path: SignalPath, filter: IfFilter): Promise<number | null> {
    return this.chip.withI2c(async () => {
      await this.registers.set({ ...frontEnd(path, oscillatorHz), ...filter.fields });
      return this.lock(oscillatorHz);
    });
  }

  setGain(gainDb: number | null): Promise<void> {
    return this.chip.withI2c(() => this.registers.set(amplifiers(gainDb)));
  }

  standBy(): Promise<void> {
    return this.chip.withI2c(() => this.registers.standBy());
  }

  private async lock(oscillatorHz: number): Promise<number | null> {
    const { registers } = this;
    const { fields, achievedHz } = synthesiser(oscillatorHz, this.crystalHz);
    await registers.set({ vcoSearchSlow: false });
    await registers.set(fields);
    for (let poll = 0; poll < LOCK_POLLS; poll++) {
      if ((await registers.status()).locked) {
        await registers.set({ vcoSearchSlow: true });
        return achievedHz;
      }
      await sleep(LOCK_POLL_MS);
    }
    return null;
  }

  /** The tuner measures its IF filter against its own oscillator. Without a result, the filter is left at its widest. */
  private async calibrateFilter(): Promise<number> {
    const { registers } = this;
    for (let attempt = 0; attempt < CALIBRATION_TRIES; attempt++) {
      await registers.set({ ...TELEVISION_FILTER.fields, calibrationClock: true });
      const locked = (await this.lock(CALIBRATION_HZ)) !== null;
      await registers.set({ calibrationTrigger: true });
      await sleep(1);
      await registers.set({ calibrationTrigger: false, calibrationClock: false });
      const { filterTrim } = await registers.status();
      if (locked && !FAILED_TRIMS.includes(filterTrim)) return filterTrim;
    }
    return 0;
  }
}
