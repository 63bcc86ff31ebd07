import { describe, expect, it } from 'vitest';
import { NO_EMULATOR, noiseFile, phaselock } from '../support/cli.js';

describe.skipIf(NO_EMULATOR)('devices', () => {
  it("shows a dongle that the kernel's driver holds, and the command to use it", async () => {
    const { status, stdout } = await phaselock(['devices'], { emulate: ['rtl-sdr', noiseFile(), '--kernel-driver'] });
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /^rtl-sdr: RTL2838UHIDIR, serial 00000001.*\n.*TV driver.*\n +phaselock serve rtl-sdr --satellite meteor/,
    );
  });

  it('lists a HackRF as JSON', async () => {
    const { stdout } = await phaselock(['devices', '--json'], { emulate: ['hackrf', noiseFile()] });
    expect(JSON.parse(stdout)).toMatchObject([
      { type: 'hackrf', source: 'hackrf', serial: 'a06063c8234e925f', available: true, error: null },
    ]);
  });
});
