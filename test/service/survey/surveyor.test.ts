import { describe, expect, it, onTestFinished } from 'vitest';
import { Diagnosis } from '../../../src/service/survey/diagnosis.js';
import { Surveyor } from '../../../src/service/survey/surveyor.js';
import { eventually } from '../../support/cli.js';
import { createGenerator, optionsOf } from '../../support/link.js';

const PLACEMENT = { offsetHz: null, shiftHz: 0 };
const settingsOf = (mode, symbolRate, options = {}, sampleRate = 288e3) => ({
  mode,
  symbolRate,
  options: optionsOf(mode, options),
  format: 'cs8',
  sampleRate,
});

describe('the diagnosis', () => {
  const carrier = (modulation, symbolRate, centreHz = 0, decoder = null) => ({
    ...{ modulation, symbolRate, centreHz, decoder },
    ...{ bandwidthHz: 1.3 * symbolRate, esn0Db: 8, bursts: false },
  });
  const QPSK = settingsOf('ccsds', 72e3, { modulation: 'qpsk' });
  const ORBCOMM = carrier('sdpsk', 4800, -100e3, { mode: 'orbcomm', symbolRate: 4800, options: {} });

  it.each([
    [
      QPSK,
      [carrier('qpsk', 69_120)],
      /QPSK at 69\.1 ksym\/s, 4% below the 72 ksym\/s .* --sample-rate 300k;.* 69\.12k/,
    ],
    [settingsOf('lrpt', 72e3), [carrier('oqpsk', 76_800)], /4% below the 80 ksym\/s .* --sample-rate 300k/],
    [QPSK, [carrier('oqpsk', 72e3)], /^There is OQPSK at 72 ksym\/s\. Give --set modulation=oqpsk\.$/],
    [QPSK, [ORBCOMM, carrier('qpsk', 72e3, 47e3)], /47 kHz above the expected place\. Give --offset 47k\.$/],
    [QPSK, [carrier('qpsk', 72e3)], /Es\/N0 8\.0 dB\. That fits the settings/],
    [QPSK, [carrier('8psk', 72e3)], /CCSDS is never sent as 8PSK/],
    [QPSK, [ORBCOMM], /no PSK at 72 ksym\/s, only SDPSK at 4\.8 ksym\/s \(mode orbcomm\) 100 kHz below/],
    [
      settingsOf('ax25', 9600),
      [carrier('bpsk', 1200)],
      /not the 9\.6 ksym\/s that you gave\. Give --symbol-rate 1\.2k/,
    ],
    [
      settingsOf('ax25', 9600),
      [carrier('bpsk', 9600, 0, { mode: 'ccsds', symbolRate: 9600, options: { frameBytes: 114 } })],
      /decodes with --mode ccsds --symbol-rate 9\.6k --set frameBytes=114/,
    ],
    [QPSK, [], /looks like noise/],
  ])('leads to the fix, case %#', (settings, carriers, message) => {
    expect(new Diagnosis(settings, PLACEMENT, 'flags').finding(carriers, 5).message).toMatch(message);
  });

  it('counts from the tuned frequency, leaves the Doppler shift out of the fix, and names keys in the daemon', () => {
    const placement = { offsetHz: 1e3, shiftHz: -60e3, doppler: { hertz: 3e3, hertzPerSecond: 0 } };
    expect(new Diagnosis(QPSK, placement, 'keys').finding([carrier('qpsk', 72e3, -10e3)], 5)).toMatchObject({
      carriers: [{ carrierOffsetHz: 50e3 }],
      message: expect.stringMatching(/46 kHz above the expected place\. Give offset: 47k\./),
    });
  });
});

describe('the surveyor', () => {
  const sampleRate = 12e3;
  const settings = settingsOf('ax25', 9600, {}, sampleRate);
  const signal = (esn0Db) => createGenerator({ mode: 'ax25', sampleRate, symbolRate: 1200, channel: { esn0Db } });
  function surveyorOf(daemon) {
    const surveyor = new Surveyor(settings, { daemon });
    onTestFinished(() => surveyor.stop());
    const play = (source, seconds, searching = true) =>
      source.stream(seconds, (block) => surveyor.feed(block, PLACEMENT, searching));
    return { surveyor, play };
  }

  it('finds a signal that is only in the middle of what decode reads', async () => {
    const { surveyor, play } = surveyorOf(false);
    play(signal(-Infinity), 80);
    play(signal(15), 60);
    play(signal(-Infinity), 60);
    expect((await surveyor.finish()).carriers).toMatchObject([{ modulation: 'bpsk', mode: 'ax25' }]);
  });

  it('has nothing to say once decode has locked', async () => {
    const { surveyor, play } = surveyorOf(false);
    play(signal(15), 2);
    play(signal(15), 1, false);
    play(signal(15), 2);
    expect(await surveyor.finish()).toBeNull();
  });

  it('takes turns in the daemon, rests between surveys, and forgets its finding on a lock', async () => {
    const [first, second] = [surveyorOf(true), surveyorOf(true)];
    for (const { play } of [first, second]) play(signal(-Infinity), 7.1);
    await eventually(() => first.surveyor.latest !== null);
    expect([first.surveyor.latest.carriers, second.surveyor.latest]).toEqual([[], null]);

    // Had the first not rested, it would be busy with this signal now, and the second would have to wait again.
    first.play(signal(15), 15);
    second.play(signal(-Infinity), 4.1);
    await eventually(() => second.surveyor.latest !== null);
    first.play(signal(15), 10);
    await eventually(() => first.surveyor.latest.carriers.length > 0);
    expect(first.surveyor.latest.message).toMatch(/Give symbolRate: 1\.2k/);
    first.play(signal(15), 0.1, false);
    expect(first.surveyor.latest).toBeNull();
  });

  it('passes the turn on when the samples of its holder stop', async () => {
    const [stalled, other] = [surveyorOf(true), surveyorOf(true)];
    stalled.play(signal(-Infinity), 4);
    await eventually(() => {
      other.play(signal(-Infinity), 1);
      return other.surveyor.latest !== null;
    });
    expect(stalled.surveyor.latest).toBeNull();
  });
});
